expect: equivalent
evidence: proved
right: true
claims:
  - name: decryption undoes encryption
    game: correctness.bll
    with:
      Scheme:
        - ../schemes/otp.bll
        - ../schemes/prf_enc.bll
        - ../schemes/ecb.bll
        - ../schemes/cbc.bll
        - ../schemes/ofb.bll
        - ../schemes/ctr.bll
        - ../schemes/encrypt_then_mac.bll
        - ../schemes/encrypt_and_mac.bll
    for_all: {m: Scheme.Msg}
    left: round_trip(m)

  - name: a Feistel network is a permutation
    game: strong_prp.bll
    with:
      Scheme: [../schemes/feistel2.bll, ../schemes/feistel3.bll, ../schemes/feistel4.bll]
    for_all: {x: Scheme.Block}
    left: round_trip(x)

  - name: honest tags verify
    game: mac.bll
    with:
      Scheme: [../schemes/cbc_mac.bll, ../schemes/cbc_mac_mixed.bll]
    for_all: {m: Scheme.Msg}
    left: round_trip(m)
