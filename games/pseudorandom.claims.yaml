left: real
right: perfect
claims:
  - name: the counter generator is a PRG
    game: prg.bll
    with: {Scheme: ../schemes/counter_prg.bll}
    right: noise
    expect: indistinguishable
    evidence: proved

  - name: a generator that shows its seed is not
    game: prg.bll
    with: {Scheme: ../schemes/echo_prg.bll}
    right: noise
    expect: distinguishable

  - name: a block cipher is a PRF
    game: prf.bll
    with: {Scheme: ../schemes/block_cipher.bll, q: 3}
    expect: indistinguishable
    evidence: proved

  - name: two Feistel rounds are no PRP
    game: prp.bll
    with: {Scheme: ../schemes/feistel2.bll}
    expect: distinguishable

  - name: three Feistel rounds are a PRP
    game: prp.bll
    with: {Scheme: ../schemes/feistel3.bll, q: 4}
    expect: indistinguishable
    evidence: proved

  - name: three Feistel rounds are no strong PRP
    game: strong_prp.bll
    with: {Scheme: ../schemes/feistel3.bll}
    expect: distinguishable

  - name: four Feistel rounds are a strong PRP
    game: strong_prp.bll
    with: {Scheme: ../schemes/feistel4.bll, q: 2, r: 2}
    expect: indistinguishable
    evidence: proved
