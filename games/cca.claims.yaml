game: cca.bll
left: world(false)
right: world(true)
claims:
  - name: encrypt-then-MAC is CCA secure
    with: {Scheme: ../schemes/encrypt_then_mac.bll, q: 1, r: 2}
    expect: indistinguishable
    evidence: proved

  - name: CBC falls to chosen ciphertexts
    with: {Scheme: ../schemes/cbc.bll}
    expect: distinguishable
    distance: 1
