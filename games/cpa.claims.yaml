game: cpa.bll
left: world(false)
right: world(true)
claims:
  - name: the PRF scheme is CPA secure
    with: {Scheme: ../schemes/prf_enc.bll, q: 3}
    expect: indistinguishable
    evidence: proved
    at_most: 2 * (q + 1)^2 / 2^n

  - name: the PRF scheme wins the paper's experiment
    with: {Scheme: ../schemes/prf_enc.bll, q: [2, n]}
    n: [16, 24, 32, 64, 128]
    for_all: {adv: Adv}
    left: privk(adv)
    right: flipcoin
    expect: indistinguishable
    at_most: (q + 1)^2 / 2^n

  - name: CBC is CPA secure
    with: {Scheme: ../schemes/cbc.bll, q: 3}
    expect: indistinguishable
    evidence: proved

  - name: OFB is CPA secure
    with: {Scheme: ../schemes/ofb.bll, q: 3}
    expect: indistinguishable
    evidence: proved

  - name: CTR is CPA secure
    with: {Scheme: ../schemes/ctr.bll, q: 3}
    expect: indistinguishable
    evidence: proved

  - name: ECB falls to chosen plaintexts
    with: {Scheme: ../schemes/ecb.bll}
    expect: distinguishable
    distance: 1

  - name: the one-time pad falls to chosen plaintexts
    with: {Scheme: ../schemes/otp.bll}
    expect: distinguishable
    distance: 1

  - name: CBC with a fixed IV falls to chosen plaintexts
    with: {Scheme: ../schemes/cbc_fixed_iv.bll}
    expect: distinguishable
    distance: 1

  - name: encrypt-and-MAC falls to chosen plaintexts
    with: {Scheme: ../schemes/encrypt_and_mac.bll}
    expect: distinguishable
    at_least: 1 - 2^-n
