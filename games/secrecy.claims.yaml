game: secrecy.bll
left: world(false)
right: world(true)
claims:
  - name: the one-time pad is perfectly secret
    with: {Scheme: ../schemes/otp.bll}
    expect: equivalent
    evidence: proved

  - name: a pad that avoids zero is only nearly so
    with: {Scheme: ../schemes/otp_nonzero.bll}
    for_all: {m: Scheme.Msg}
    left: ciphertext(m)
    right: ciphertext(zeros)
    n: [2..8, 128]
    expect: indistinguishable
    distance: 2 / 2^n

  - name: a pad used twice leaks
    with: {Scheme: ../schemes/otp_reused.bll}
    expect: distinguishable
    distance: 1

  - name: a short key leaks
    with: {Scheme: ../schemes/otp_short_key.bll}
    expect: distinguishable
    distance: 1

  - name: a pad applied with bitor leaks
    with: {Scheme: ../schemes/otp_or.bll}
    expect: distinguishable
    at_least: 1 - 2^-n
