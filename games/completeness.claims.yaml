game: completeness.bll
for_all: {x: 'S[n]', y: 'S[n]'}
n: 1..8
engine: enumerate
expect: equivalent
claims:
  - {name: equal from shifts, left: 'shifted_equal(x, y)', right: x == y}
  - {name: xor from shifts, left: 'shifted_xor(x, y)', right: x ^ y}
