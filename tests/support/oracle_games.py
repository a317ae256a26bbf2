"""Random pairs of games with oracles, in the linear fragment, and random linear adversaries for them.

    rng = random.Random(seed)
    game = oracle_game(rng)                  # or form="result", "for_all" or "phases"
    game.problem()                           # against every adversary; `game.module` is its scope
    adversary = linear_adversary(rng, game)  # declarations, well typed for every n
    game.against(adversary)                  # two closed Boolean games

`print(game)` shows all that is needed to reproduce a failure. Exact search reaches n = 1, and often n = 2.
"""

from dataclasses import dataclass
from functools import cached_property

from pytest_lambll.engine.interface import pose
from pytest_lambll.language.modules import Loader

FORMS = ("result", "for_all", "phases")
STRING = "S[n]"


@dataclass(frozen=True)
class Oracle:
    """Takes `arity` strings (none: it is a bare bang) and gives values of the types `results`."""

    name: str
    grade: int
    arity: int
    results: tuple[str, ...]

    @property
    def type(self):
        answer = " * ".join(self.results)
        return f"![{self.grade}] ({' * '.join([STRING] * self.arity) + ' -o ' if self.arity else ''}{answer})"


@dataclass(frozen=True)
class Game:
    """A `World` is `shown` strings and then the oracles. By `form`:

    - result: the sides are worlds;
    - for_all: the sides hand a world to `adv` and return its guess;
    - phases: `adv` takes a world and returns a message and a guesser, which is given `challenge`.
    """

    source: str
    form: str
    shown: int
    oracles: tuple[Oracle, ...]
    challenge: tuple[str, ...]
    public: tuple[tuple[str, int], ...]  # what the adversary may call once, and on how many strings

    @property
    def sides(self):
        return ("left", "right") if self.form == "result" else ("left(adv)", "right(adv)")

    @cached_property
    def module(self):
        return Loader().load_text(self.source)

    def problem(self, metric="observational"):
        variables = {} if self.form == "result" else {"adv": self.module.type("Adv")}
        left, right = (self.module.term(side, variables) for side in self.sides)
        return pose(left.term, right.term, left.type, self.module.cells, variables, metric)

    def against(self, adversary):
        # The adversary's text makes the public calls; whoever sees its result gets no more.
        module = Loader().load_text(self.source.replace("public[1] ", "")).extend(adversary)
        left, right = (module.term(f"attack({side})" if self.form == "result" else side) for side in self.sides)
        return pose(left.term, right.term, left.type, module.cells)

    def __str__(self):
        return f"{self.source}# {' against '.join(self.sides)}"


def _tuple(parts):
    return parts[0] if len(parts) == 1 else f"({', '.join(parts)})"


def _xor(rng, pool, sizes=(1, 1, 2, 2, 3)):
    return " ^ ".join(rng.sample(pool, min(rng.choice(sizes), len(pool))))


class _Writer:
    """Writes both sides at once; `fork` marks the few places where they differ."""

    def __init__(self, rng):
        self.rng = rng
        self.declared = {}
        self.public = []
        self.forks = []
        self.names = 0
        self.coin = False

    def fork(self, left, right):
        self.forks.append((left, right))
        return f"<{len(self.forks) - 1}>"

    def sides(self, text):
        count = min(self.rng.choice((1, 1, 2, len(self.forks))), len(self.forks))
        differing = self.rng.sample(range(len(self.forks)), count)
        left = right = text
        for index, (one, other) in reversed(list(enumerate(self.forks))):
            left = left.replace(f"<{index}>", f"({one})")
            right = right.replace(f"<{index}>", f"({other if index in differing else one})")
        return left, right

    def fresh(self):
        self.names += 1
        return f"v{self.names}"

    def ideal(self, name):
        kind, arity = {"F": ("function", 1), "G": ("function", 2), "P": ("permutation", 1), "E": ("permutation", 2)}[
            name
        ]
        if name not in self.declared:
            public = not self.public and self.rng.random() < 0.45
            key = " * ".join([STRING] * arity)
            self.declared[name] = f"{'public[1] ' * public}ideal {kind} {name} : {key} -> S[n]"
            if public:
                self.public += [(name, arity), *[(f"{name}.inverse", arity)] * (kind == "permutation")]
        return name

    def declare(self, name, text):
        self.declared.setdefault(name, text)
        return name

    def primitive(self, x, key, favourite):
        """A call of something that looks random."""
        rng = self.rng
        kind = favourite if rng.random() < 0.75 else rng.choice("FGPETW")
        if kind == "T":
            self.declare("T", "table T : S[n] -> S[n]")
            return f"let at = {x} in if T.has(at) then T.lookup(at) else (let y = random in T.insert(at, y); y)"
        if kind == "W":
            self.declare("W", "ideal permutation W : S[2n] -> S[2n]")
            return f"{rng.choice(('first', 'last'))}[n](W(({x}) || {rng.choice(('zeros', key))}))"
        name = self.ideal(kind) + (".inverse" if kind in "PE" and rng.random() < 0.3 else "")
        if kind in "GE":
            return f"{name}({key}, {x})"
        return rng.choice((f"{name}({x})", f"{name}({x} ^ {key})", f"{name}({x} ^ {key}) ^ {key}"))

    def body(self, arguments, secrets, favourite):
        """The text of an oracle's body and the types of its results."""
        rng = self.rng
        lines, results = [], []
        pool = [*arguments] or ["zeros"]
        key = rng.choice(secrets)

        def bind(text):
            pool.append(self.fresh())
            lines.append(f"let {pool[-1]} = {text} in")
            return pool[-1]

        if rng.random() < 0.35:
            nonce = bind(rng.choice(["random"] * 5 + ["first[n](random[1] || zeros)"]))
            if rng.random() < 0.8:
                results.append((nonce, STRING))
        for _ in range(rng.choice((1, 1, 1, 2))):
            x, y = _xor(rng, pool), _xor(rng, [*pool, *secrets, "ones"])
            roll = rng.random()
            if roll < 0.6:
                call = self.primitive(pool[-1] if rng.random() < 0.6 else x, key, favourite)
                own = self.declare("R", "ideal function R : S[n] -> S[n]")
                bind(self.fork(call, rng.choice(("random", "random", f"{own}({x})"))))
            elif roll < 0.68:
                self.declare("state", f"ref state : S[n] = {rng.choice(('zeros', 'random', 'random'))}")
                bind("get state")
                lines.append(f"set state {self.fork(rng.choice((y, 'random')), 'random')};")
            elif roll < 0.76:
                bind(self.fork(f"if {x} == {key} then {y} else random", "random"))
            elif roll < 0.84:
                self.coin = True
                bind(self.fork(f"if coin then {x} else {y}", rng.choice((x, f"if flipcoin then {x} else {y}"))))
            elif roll < 0.9:
                bind(self.fork(f"last[n](({x}) ^ {key} || first[1]({y}))", "random"))
            else:
                bind(self.fork(f"{x} ^ {key}", rng.choice(("random", key))))
        last, roll = pool[-1], rng.random()
        if roll < 0.25:
            results.append((self.fork(f"{last} == {_xor(rng, [*pool[:-1], key])}", "false"), "B"))
        elif roll < 0.6 and arguments:
            results.append((f"{last} ^ {self.fork(arguments[0], rng.choice((arguments[-1], 'zeros')))}", STRING))
        else:
            results.append((last if rng.random() < 0.7 else self.fork(last, "random"), STRING))
        return " ".join([*lines, _tuple([text for text, _ in results])]), tuple(type_ for _, type_ in results)


def oracle_game(rng, form=None):
    form = form or rng.choice(FORMS)
    writer = _Writer(rng)
    secrets = ["k", "k", "j"] if rng.random() < 0.25 else ["k"]
    favourite = rng.choice("FGGPPPET")
    reveal = rng.choice(("never", "never", "never", "first", "any time", "last"))
    gated = reveal == "last" and form != "phases"
    if gated:
        writer.declare("over", "ref over : B = false")
    oracles, parts = [], ["k"] * (reveal == "first")
    for index, grade in enumerate(rng.choice(((1,), (1,), (2,)) if form == "phases" else ((1,), (2,), (1, 1), (2, 1)))):
        arguments = ["x", "y"][: rng.choice((0, 1, 1, 1, 1, 1, 2))]
        body, results = writer.body(arguments, secrets, favourite)
        if gated:
            body = f"if get over then {_tuple(['false' if r == 'B' else 'zeros' for r in results])} else ({body})"
        header = f"fun ({', '.join(f'{name} : S[n]' for name in arguments)}) -> " if arguments else ""
        oracles.append(Oracle(f"o{index}", grade, len(arguments), results))
        parts.append(f"![{grade}] ({header}{body})")
    if gated or reveal == "any time":
        oracles.append(Oracle("reveal", 1, 0, (STRING,)))
        parts.append("![1] (set over true; k)" if gated else "![1] k")

    world, challenge = _tuple(parts), ()
    types = [f"type World = {' * '.join([STRING] * (reveal == 'first') + [oracle.type for oracle in oracles])}"]
    if form == "result":
        header, play = ": World", world
    elif form == "for_all":
        types.append("type Adv = !(World -o B)")
        header, play = "(adv : Adv) : B", f"adv({world})"
    else:
        body, challenge = writer.body(["m"], secrets, favourite)
        names = [f"c{index}" for index in range(len(challenge))]
        given = names + ["k"] * (reveal == "last")
        challenge += (STRING,) * (reveal == "last")
        types.append(f"type Adv = !(World -o S[n] * !({' * '.join(challenge)} -o B))")
        header = "(adv : Adv) : B"
        play = f"let (m, guess) = adv({world}) in\n  let {_tuple(names)} = ({body}) in\n  guess({', '.join(given)})"
    if form != "result" and writer.coin and rng.random() < 0.7:
        play = f"({play}) == coin"
    setup = "".join(f"let {name} = random in " for name in dict.fromkeys(secrets))
    left, right = writer.sides(f"{setup}{'let coin = flipcoin in' * writer.coin}\n  {play}")
    lines = [*writer.declared.values(), *types, f"def left {header} = {left}", f"def right {header} = {right}"]
    return Game("\n".join(lines) + "\n", form, int(reveal == "first"), tuple(oracles), challenge, tuple(writer.public))


class _Player:
    """Writes an adversary's lines, keeping what it has asked and seen."""

    def __init__(self, rng, shown):
        self.rng = rng
        self.strings = list(shown)
        self.booleans = []
        self.asked = []
        self.lines = []

    def query(self):
        rng = self.rng
        roll = rng.random()
        if roll < 0.3 and self.asked:
            return rng.choice(self.asked)
        if roll < 0.5 and self.strings:
            text = rng.choice(self.strings)
        elif roll < 0.55:
            text = "random"
        else:
            text = _xor(rng, ["zeros", "ones", *self.strings, *self.asked])
        if self.booleans and rng.random() < 0.3:
            text = f"if {rng.choice(self.booleans)} then {text} else {_xor(rng, ['ones', *self.strings])}"
        self.asked.append(f"q{len(self.asked)}")
        self.lines.append(f"let {self.asked[-1]} = {text} in")
        return self.asked[-1]

    def receive(self, types):
        names = []
        for type_ in types:
            names.append(f"a{len(self.strings) + len(self.booleans)}")
            (self.booleans if type_ == "B" else self.strings).append(names[-1])
        return names

    def call(self, name, arity, results):
        call = f"{name}({', '.join([self.query() for _ in range(arity)])})" if arity else f"der({name})"
        self.lines.append(f"let {_tuple(self.receive(results))} = {call} in")

    def test(self):
        rng = self.rng
        if self.booleans and (not self.strings or rng.random() < 0.4):
            return f"({_xor(rng, self.booleans, (1, 1, 2))})"
        other = _xor(rng, ["zeros", "ones", *self.asked], (1, 1, 2)) if rng.random() < 0.6 else "zeros"
        relation = f"{_xor(rng, self.strings, (1, 2, 2, 2, 3, 4))} ^ {other}"
        return f"(first[1]({relation}) == 0b0)" if rng.random() < 0.1 else f"({relation} == zeros)"


def linear_adversary(rng, game, transcript=False):
    """`def attack` for the form "result", and `def adv` for the others.

    With `transcript`, `attack` returns all that it saw, so that the distance is that of the best final test.
    """
    shown = [f"s{index}" for index in range(game.shown)]
    player = _Player(rng, shown)
    calls = [(oracle.name, oracle.arity, oracle.results) for oracle in game.oracles for _ in range(oracle.grade)]
    calls += [(name, arity, (STRING,)) for name, arity in game.public]
    rng.shuffle(calls)
    pause = rng.randint(0, len(calls)) if game.form == "phases" else len(calls)
    for call in calls[:pause]:
        player.call(*call)
    if game.form == "phases":
        message = player.query()
        received = zip(player.receive(game.challenge), game.challenge, strict=True)
        player.lines.append(f"({message}, ![1] fun ({', '.join(f'{name} : {type_}' for name, type_ in received)}) ->")
        for call in calls[pause:]:
            player.call(*call)
    test = player.test()
    if rng.random() < 0.25:
        test += f" {rng.choice(('and', 'or', '^'))} {player.test()}"
    if transcript and game.form == "result":
        test = _tuple([*player.asked, *player.strings, *player.booleans])
    opening = f"let {_tuple(shown + [oracle.name for oracle in game.oracles])} = world in"
    header = "def attack(world : World) =" if game.form == "result" else "def adv : Adv = ![1] fun (world : World) ->"
    return "\n  ".join([header, opening, *player.lines, test + ")" * (game.form == "phases")]) + "\n"
