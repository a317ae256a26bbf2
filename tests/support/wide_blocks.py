"""Wide-block ciphers in the manner of CMC, as lists of steps that can each be undone, and an adversary against them."""

from functools import reduce
from operator import xor

from pytest_lambll.language import field

FACTORS = ("{}", "double({})", "double({0}) ^ {0}", "halve({})")


def cmc(blocks, factor="double({})", ends=None, tweak="T(t)"):
    """A step is (block, "E") or (blocks, what is xored into each). The blocks are x0, x1, …"""
    first, last = ends or (0, blocks - 1)
    steps = [([0], tweak), (0, "E")]
    for i in range(1, blocks):
        steps += [([i], f"x{i - 1}"), (i, "E")]
    steps.append((list(range(blocks)), factor.format(f"x{first} ^ x{last}")))
    for i in range(blocks - 1):
        steps += [(i, "E"), ([i], f"x{i + 1}")]
    return [*steps, (blocks - 1, "E"), ([blocks - 1], tweak)]


def mutated(rng, blocks):
    """CMC with another mask, and with steps added or left out. Some are secure."""
    ends = rng.sample(range(blocks), 2) if rng.random() < 0.3 else None
    steps = cmc(blocks, rng.choice((*FACTORS, FACTORS[1])), ends, rng.choice(("T(t)",) * 5 + ("t", "E(t)")))
    for _ in range(rng.choice((0, 1, 1, 2))):
        place = rng.choice((rng.randrange(len(steps)), 2 * blocks, 2 * blocks + 1)) % len(steps)
        one, other = rng.sample(range(blocks), 2)
        added = rng.choice((f"x{other}", f"x{other}", "t", "T(t)", f"E(x{other})"))
        change = rng.choice(([([one], rng.choice(FACTORS).format(added))],) * 3 + ([(one, "E")], None))
        steps[place : place + (not change)] = change or []
    return steps


def game_of(steps, blocks):
    """Against a random tweakable permutation, in both directions."""
    names = [f"x{i}" for i in range(blocks)]

    def oracle(order, cipher):
        lines = [f"let x{i} = last[n](first[{i + 1}n](x)) in" for i in range(blocks)]
        for where, what in order:
            if what == "E":
                lines.append(f"let x{where} = {cipher}(x{where}) in")
            else:
                lines += [f"let m = {what} in", *[f"let x{i} = x{i} ^ m in" for i in where]]
        return f"![q] (fun (t : S[n], x : S[{blocks}n]) -> {' '.join(lines)} {' || '.join(names)})"

    ideal = [f"![q] (fun (t : S[n], x : S[{blocks}n]) -> {name}(t, x))" for name in ("R", "R.inverse")]
    return f"""param q = 2
        ideal permutation E : S[n] -> S[n]
        ideal permutation T : S[n] -> S[n]
        ideal permutation R : S[n] * S[{blocks}n] -> S[{blocks}n]
        def left = ({oracle(steps, "E")}, {oracle(steps[::-1], "E.inverse")})
        def right = ({", ".join(ideal)})"""


def rank_of_a_play(oracles, rng, blocks, n, calls):
    """Of the blocks seen and their doubles, when each query is put together from earlier queries and answers.

    A random permutation has the same rank in nearly every run of one strategy. A lower rank is a linear relation.
    """
    seen = [[rng.getrandbits(n) for _ in range(blocks)] for _ in range(2)]
    sides, tweaks = [seen[:1], seen[1:]], [rng.getrandbits(n) for _ in range(rng.choice((1, 1, 2)))]
    for _ in range(calls):
        direction = rng.randrange(2)
        query = list(rng.choice(sides[direction][-3:]))
        for i in rng.sample(range(blocks), rng.choice((0, 1, 1, 1, 2))):
            others = [rng.choice(rng.choice((seen, sides[direction])))[i] for _ in range(rng.choice((1, 1, 3)))]
            query[i] = reduce(xor, others + rng.choice(([], [], tweaks)))
        joined = reduce(lambda high, low: high << n | low, query)
        whole = oracles[direction]()((rng.choice(tweaks), joined))
        answer = [whole >> n * i & (1 << n) - 1 for i in reversed(range(blocks))]
        seen += [query, answer]
        sides[direction].append(query)
        sides[1 - direction].append(answer)
    basis, modulus = [], field.modulus(n)
    for value in (*tweaks, *[block for string in seen for block in string]):
        for _ in range(3):
            rest = reduce(lambda rest, known: min(rest, rest ^ known), basis, value)
            basis += [rest] * bool(rest)
            value = value << 1 ^ modulus * (value >> n - 1)
    return len(basis)
