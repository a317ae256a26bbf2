game: equations.bll
claims:
  - name: randF
    for_all: {y: 'S[n]'}
    left: guesses(y)
    right: false
    expect: indistinguishable
    distance: 2^-n
    evidence: proved

  - name: randXOR
    for_all: {y: 'S[n]'}
    left: padded(y)
    right: random
    expect: equivalent
    evidence: proved

  - name: an inner product extracts a bit
    n: 1..8
    left: projected
    right: (random, flipcoin)
    expect: indistinguishable
    distance: 2^-(n + 1)
