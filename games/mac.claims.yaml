game: mac.bll
for_all: {adv: Forger}
left: forges(adv)
right: false
claims:
  - name: CBC-MAC on one length is unforgeable
    with: {Scheme: ../schemes/cbc_mac.bll}
    expect: indistinguishable
    evidence: proved

  - name: CBC-MAC on mixed lengths is forged
    with: {Scheme: ../schemes/cbc_mac_mixed.bll}
    expect: distinguishable
    distance: 1
