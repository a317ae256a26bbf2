import pytest

from pytest_lambll.plugin.cache.python_code import Unpinned, describe_function


def described(source):
    namespace = {"__name__": "user"}
    exec(source, namespace)
    return describe_function(namespace["f"])


@pytest.mark.parametrize(
    "source",
    [
        "def f(n, x): return x + @",
        "def f(n, x, k=@): return x + k",
        "def f(n, x, *, k=@): return x + k",
        "K = @\ndef f(n, x): return x + K",
        "K = {'a': [0, @]}\ndef f(n, x): return K['a'][x]",
        "K = @\ndef f(n, x): return sum(K for _ in range(x))",
        "K = @\ndef g(x): return K if x < 1 else g(x - 1)\ndef f(n, x): return g(x)",
        "f = (lambda k: lambda n, x: x + k)(@)",
        "def f(n, x): return f.k\nf.k = @",
        "import functools, operator\nf = functools.partial(operator.add, @)",
        "import functools\n@@functools.cache\ndef f(n, x): return @",
        "import hashlib\ndef f(n, x): return hashlib.sha256(b'@').digest()[0]",
        "from hashlib import sha256\nK = b'@'\ndef f(n, x): return int.from_bytes(sha256(K).digest())",
        "import hmac\ndef f(n, x): return hmac.new(b'@', b'', 'sha256').digest()[0]",
        "import types\nm = types.ModuleType('m')\nm.k = @\ndef f(n, x): return m.k",
        "g = [0, @].__getitem__\ndef f(n, x): return g(x)",
        "K = 7 ** 9000 + @\ndef f(n, x): return K",
        "def f(n, x):\n    if x: raise ValueError(x)\n    return @",
    ],
)
def test_a_change_that_can_reach_the_result_shows(source):
    one, two = (source.replace("@@", "\0").replace("@", digit).replace("\0", "@") for digit in "12")
    assert described(one) == described("# moved down\nUNUSED = 3\n" + one) != described(two)


@pytest.mark.parametrize(
    "source",
    [
        "def f(n, x): return len(open('table').read())",
        "import os\ndef f(n, x): return int(os.environ['K'])",
        "import os\ndef f(n, x): return os.getpid()",
        "def f(n, x):\n    import time\n    return int(time.time())",
        "from pathlib import Path\nP = Path('table')\ndef f(n, x): return len(P.read_text())",
        "import random\ndef f(n, x): return random.getrandbits(n)",
        "def f(n, x): return globals()['K']",
        "def f(n, x): return f.__globals__['K']",
        "def f(n, x): return eval('K')",
        "def f(n, x): return hash('a')",
        "def f(n, x): return not_yet_defined",
        "class Box:\n    def __call__(self, n, x): return x\nf = Box()",
        "class Box:\n    def apply(self, n, x): return x\nf = Box().apply",
        "import types\nm = types.ModuleType('m')\ndef g(module): return module.k\ndef f(n, x): return g(m)",
        "import types\nmath = types.ModuleType('math')\nf = (lambda m: lambda n, x: m.k)(math)",
    ],
)
def test_what_cannot_be_pinned_down_is_refused(source):
    with pytest.raises(Unpinned):
        described(source)


@pytest.mark.parametrize("changed", ["m", "w"])
def test_an_attribute_of_either_of_two_modules_shows_or_is_refused(changed):
    """Which of the two depends on whether this Python compiles the attribute into each branch."""
    source = (
        "from types import ModuleType as M\nm, w = M('m'), M('w')\nm.k = w.k = 1\ndef f(n, x): return (m if x else w).k"
    )
    try:
        before, after = described(source), described(f"{source}\n{changed}.k = 2")
    except Unpinned:
        before, after = "refused", "never cached"
    assert before != after
