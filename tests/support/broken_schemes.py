"""Games with `left` and `right` that a known attack tells apart, written without the library."""

from tests.support.textbook import MIXED, ONE, PRELUDE, TWO, mac, noise, prf


def two_worlds(oracles, declarations="", setup=""):
    """The oracles may ask whether the world is `real`."""
    return f"""{PRELUDE} {declarations}
        def world(real : B) = let (k, k2, k3) = (random, random, random) in {setup} ({oracles})
        def left = world(true)
        def right = world(false)"""


def left_or_right(encrypt, declarations="", decrypt=None, ciphertext="S[n] * S[n]"):
    """Of a message m. With `decrypt`, ciphertexts (x, y) that were not given can be decrypted."""
    oracles = f"""![q] fun (m0 : S[n], m1 : S[n]) ->
        let m = if real then m0 else m1 in let c = ({encrypt}) in given.insert(c, ()); c"""
    if decrypt:
        oracles = f"({oracles}), ![q] fun (x : S[n], y : S[n]) -> if given.has(x, y) then zeros else {decrypt}"
    return two_worlds(oracles, f"{declarations} table given : {ciphertext} -> U")


def strong_prp(forward, backward, declarations=""):
    """On two blocks (a, b)."""
    return f"""{PRELUDE} {declarations}
        ideal permutation R : S[2n] -> S[2n]
        def halves(x : S[2n]) = (first(x), last(x))
        def left = let (k, k2) = (random, random) in (![q] fun ({TWO}) -> {forward}, ![q] fun ({TWO}) -> {backward})
        def right = (![q] fun ({TWO}) -> halves(R(a || b)), ![q] fun ({TWO}) -> halves(R.inverse(a || b)))"""


def nonce_mac(tag, nonce="S[n]", message="S[n]", declarations=""):
    """A nonce may be used again."""
    return two_worlds(
        f"""(![q] fun (nonce : {nonce}, m : {message}) -> tagged.insert((nonce, m), ()); {tag}),
        ![1] fun (nonce : {nonce}, m : {message}, t : S[n]) -> real and not tagged.has(nonce, m) and t == ({tag})""",
        f"{declarations} table tagged : {nonce} * {message} -> U",
    )


def hash_of(body, declarations=""):
    return two_worlds(
        "![1] fun (a : S[n], b : S[n], c : S[n], d : S[n]) -> real and (a, b) != (c, d) and h(a, b) == h(c, d)",
        f"{declarations} def h({TWO}) = {body}",
    )


# On one block or two, with a flag in place of a list.
OCB2 = two_worlds(
    f"""(![q] fun (nonce : S[n], {MIXED}) ->
          if used.has(nonce) then (zeros, zeros, zeros) else (
            used.insert(nonce, ());
            let l = double(P(nonce)) in
            let (c, d, t) =
              if long then (P(a ^ l) ^ l, b ^ P(len ^ double(l)), P(a ^ b ^ triple(double(l))))
              else (a ^ P(len ^ l), zeros, P(a ^ triple(l))) in
            given.insert((nonce, long, c, d, t), ()); (c, d, t))),
        ![q] fun (nonce : S[n], long : B, c : S[n], d : S[n], t : S[n]) ->
          let l = double(P(nonce)) in
          real and not given.has(nonce, long, c, if long then d else zeros, t) and t == (
            if long then P(P.inverse(c ^ l) ^ l ^ d ^ P(len ^ double(l)) ^ triple(double(l)))
            else P(c ^ P(len ^ l) ^ triple(l)))""",
    """table used : S[n] -> U table given : S[n] * B * S[n] * S[n] * S[n] -> U
    def triple(x : S[n]) = double(x) ^ x def len = number[n, n]""",
)

_GHASH = """param n >= 64
    def ghash(h : S[n], m : List[2] S[n]) =
      mul_reflected((loop x in m from y = zeros do mul_reflected(y ^ x, h)) ^ length[n](m), h)"""
_LISTED = "def chain(start : S[n], m : List[3] S[n]) = loop x in m from y = start do {}"

MODES = {
    "OCB2": OCB2,
    "Wegman-Carter under a repeated nonce": nonce_mac("mul(k, m) ^ P(nonce)"),
    "GMAC under a repeated nonce": nonce_mac(
        "ghash(P(zeros), m) ^ P(nonce || 0x00000001)", "S[n - 32]", "List[2] S[n]", _GHASH
    ),
    "a nonce in the middle of a block": nonce_mac(
        "mul(mul(k, m), k) ^ P(0x01 || nonce || 0x01)", "S[n - 16]", declarations="param n >= 64"
    ),
    "XCB with one hash key": strong_prp(
        "let d = P(a) ^ mul(k, b) in let e = b ^ F(d) in (Q(d ^ mul(k, e)), e)",
        "let d = Q.inverse(a) ^ mul(k, b) in let e = b ^ F(d) in (P.inverse(d ^ mul(k, e)), e)",
    ),
    "XCB with two hash keys": strong_prp(
        "let d = P(a) ^ mul(mul(k, b), k) in let e = b ^ F(d) in (Q(d ^ mul(mul(k2, e), k2)), e)",
        "let d = Q.inverse(a) ^ mul(mul(k2, b), k2) in let e = b ^ F(d) in (P.inverse(d ^ mul(mul(k, e), k)), e)",
    ),
    "hash and counter with no second hash": strong_prp(
        "let x = a ^ mul(k, b) in (P(x), b ^ F(x ^ P(x)))",
        "let x = P.inverse(a) in let m = b ^ F(x ^ a) in (x ^ mul(k, m), m)",
    ),
    "CMC without its mask": strong_prp(
        "let x = P(a) in let y = P(x ^ b) in (P(y), P(x) ^ y)",
        "let y = P.inverse(a) in let x = P.inverse(b ^ y) in (P.inverse(x), P.inverse(y) ^ x)",
    ),
    "XTS as a wide cipher": strong_prp(
        "(P(a ^ k) ^ k, P(b ^ double(k)) ^ double(k))", "(P.inverse(a ^ k) ^ k, P.inverse(b ^ double(k)) ^ double(k))"
    ),
    "CBC-MAC with the length last": nonce_mac(
        "P(chain(zeros, m) ^ length[n](m))", "U", "List[3] S[n]", _LISTED.format("P(y ^ x)")
    ),
    "length extension with the length last": nonce_mac(
        "H(chain(k, m), length[n](m))", "U", "List[3] S[n]", _LISTED.format("H(y, x)")
    ),
    "length extension of Davies-Meyer": nonce_mac(
        "let y = chain(k, m) in E(length[n](m), y) ^ y", "U", "List[3] S[n]", _LISTED.format("E(x, y) ^ y")
    ),
    "a counter that wraps within a message": two_worlds(
        """![q] fun (m : List[5] S[n]) ->
          let r = random in let (_, c) = for x in m from i = 0b00 do (inc(i), x ^ Pad(r, i)) in
          if real then c else noise(m)""",
        "ideal function Pad : S[n] * S[2] -> S[n]",
    ),
    "LightMAC with a counter that wraps": two_worlds(
        """![q] fun (m : List[20] S[n]) ->
          let (_, v) = loop x in m from (i, v) = (0x0, zeros) do (inc(i), v ^ Inner(i, x)) in
          if real then F(v) else Whole(m)""",
        "ideal function Inner : S[4] * S[n] -> S[n] ideal function Whole : List[20] S[n] -> S[n]",
    ),
    "PMAC with one offset": prf(TWO, "P(P(a ^ k) ^ P(b ^ k))"),
    "PMAC that shows its offset": prf(TWO, "P(a ^ P(zeros)) ^ P(b ^ double(P(zeros)))"),
    "OMAC with the subkeys L and 0": prf(MIXED, "if long then P(P(a) ^ b ^ P(zeros)) else P(a)"),
    "a polynomial with no constant term": prf(TWO, "F(mul(mul(a, k) ^ b, k)) ^ F(zeros)"),
}

_LONG = "public[1] ideal function Long : S[n] -> S[2n] public[1] ideal function Hash : S[n] -> S[n]"


def generator(output, length):
    return f"""{PRELUDE} {_LONG}
        def left = let s = random in let y = Long(s) in {output}
        def right = random[{length}]"""


TEXTBOOK = {
    "a generator run twice": generator("y || y", "4n"),
    "a generator that shows a seed": generator("y || Long(last(y))", "4n"),
    "a generator xored with its seed's successor": generator("first(y) || (first(y) ^ s) || last(y)", "3n"),
    "a generator beside a constant": generator("y || Long(zeros)", "4n"),
    "a pad under and": left_or_right("(zeros, bitand(random, m))"),
    "a pad under or": left_or_right("(zeros, bitor(random, m))"),
    "a generator xored with the input": prf(ONE, "F(k) ^ x"),
    "a key that is left out": prf(ONE, "H(zeros, x)"),
    "a function of the xor": prf(TWO, "F(a ^ b)"),
    "a function and its xor": prf(TWO, "F(a) ^ F(a ^ b)"),
    "a sum of the halves": prf(TWO, "F(add(a, b))"),
    "an added key": prf(ONE, "add(k, x)"),
    "a sum of functions": prf(TWO, "add(F(a), G(b))"),
    "a keyless real hash": prf(ONE, "hmac(zeros, x) ^ k"),
    "a real hash keyed by an answer": prf(MIXED, "if long then hmac(hmac(k, a), b) else hmac(k, a)"),
    "a nonce under the cipher": left_or_right("let r = random in (r, P(m) ^ r)"),
    "a pad that is shown": left_or_right("let r = P(random) in (r, r ^ m)"),
    "a nonce that is the next pad": left_or_right("let r = P(random) in (r, P(m) ^ r)"),
    "a message as the nonce": left_or_right("(P(m), P(P(m)) ^ m)"),
    "CBC with a counter for its IV": left_or_right("set i inc(get i); (get i, P(get i ^ m))", "ref i : S[n] = random"),
    "CTR with a counter that moves too slowly": left_or_right(
        "set i inc(get i); (P(get i) ^ m, P(inc(get i)))", "ref i : S[n] = random"
    ),
    "a pad is malleable": left_or_right("let r = random in (r, F(r) ^ m)", decrypt="F(x) ^ y"),
    "CBC is malleable": left_or_right("let r = random in (r, P(r ^ m))", decrypt="P.inverse(y) ^ x"),
    "two ciphers are malleable": left_or_right(
        "let r = random in (P(r), Q(r ^ m))", decrypt="P.inverse(x) ^ Q.inverse(y)"
    ),
    "a MAC with a block each": mac("F(a) ^ F(b)"),
    "a MAC with indices": mac("H(k, a) ^ H(F(k), b)"),
    "a MAC with the last block outside": mac("F(a) ^ b"),
    "a MAC over a keyless hash of the xor": mac("F(H(zeros, a ^ b))"),
    "a MAC of the xor": mac("P(a ^ b)"),
    "a hash of xored blocks": hash_of("H(zeros, a) ^ H(zeros, b)"),
    "a hash with a block outside": hash_of("H(zeros, a) ^ b"),
    "CBC-MAC with a known key as a hash": hash_of("E(zeros, E(zeros, a) ^ b)"),
    "a hash that a cipher undoes": hash_of("E(a, b)"),
    "a chain that a block can steer": hash_of("H(zeros, H(ones, a) ^ b)"),
    "two Feistel rounds": strong_prp("let x = a ^ F(b) in (x, b ^ G(x))", "let y = b ^ G(a) in (a ^ F(y), y)"),
    "four Feistel rounds with one function": strong_prp(
        "let c = a ^ F(b) in let d = b ^ F(c) in let e = c ^ F(d) in (d ^ F(e), e)",
        "let d = a ^ F(b) in let c = b ^ F(d) in let y = d ^ F(c) in (c ^ F(y), y)",
    ),
    "a counter that repeats in a later call": noise(
        "set i inc(get i); (F(get i) ^ a, F(inc(inc(inc(inc(get i))))) ^ b)",
        "(random, random)",
        "ref i : S[n] = random",
    ),
}

# These take seconds, and are left to the benchmark.
SLOW = ("XCB with two hash keys", "CBC-MAC with the length last", "a MAC with indices", "two ciphers are malleable")


def generated_prf(rng):
    """A circuit of xors and primitives on two or three blocks. It may or may not be pseudorandom."""
    inputs = rng.choice([["a", "b"], ["a", "b"], ["a", "b", "c"]])
    wires, lines = [*inputs, "k"], []

    def operand(most=2):
        return " ^ ".join(rng.sample(wires, rng.randint(1, most)))

    for i in range(rng.randint(2, 5)):
        name = rng.choice(["F", "F", "G", "P", "P", "Q", "H"])
        argument = f"{operand()}, {operand()}" if name == "H" else operand()
        # Most gates take the last one's output, so that few of them are idle.
        chained = f" ^ {wires[-1]}" if i and rng.random() < 0.6 and wires[-1] not in argument else ""
        lines.append(f"let w{i} = {name}({argument}{chained}) in")
        wires.append(f"w{i}")
    result = " ^ ".join(dict.fromkeys([wires[-1], *rng.sample(wires, rng.randint(0, 2))]))
    parameters = ", ".join(f"{name} : S[n]" for name in inputs)
    return f"""{PRELUDE}
        ideal function R : {" * ".join(["S[n]"] * len(inputs))} -> S[n]
        def left = let k = random in ![q] fun ({parameters}) -> {" ".join(lines)} {result}
        def right = ![q] fun ({parameters}) -> R({", ".join(inputs)})"""
