# Modes for disks, each written in another style than the library's.
claims:
  - {scheme: [xts.bll, lrw2.bll, cmc.bll, hctr2.bll], secure: tweakable_prp}
  - {scheme: [xts_sector.bll, xcb.bll], broken: tweakable_prp}
  - name: backward undoes forward
    game: lambll:tweakable_prp
    with: {Scheme: [xts.bll, lrw2.bll, cmc.bll, hctr2.bll, xts_sector.bll, xcb.bll]}
    for_all: {t: Scheme.Tweak, x: Scheme.Block}
    left: round_trip(t, x)
    right: true
    expect: indistinguishable
