"""Small projects for the plugin to run on."""

import importlib
import json
import pkgutil
import textwrap

import pytest_lambll

# pytester forgets the modules that a run imported, and numpy cannot be imported twice.
for _module in pkgutil.walk_packages(pytest_lambll.__path__, "pytest_lambll."):
    importlib.import_module(_module.name)

TRUE = "left: 'random ^ ones', right: random, expect: equivalent, n: 1..3"
FALSE = "left: 'bitand(random, random)', right: random, expect: equivalent, n: 1..3"


class Project:
    def __init__(self, pytester):
        self.pytester, self.path = pytester, pytester.path
        self.write("pytest.ini", "[pytest]\n")

    def write(self, name, text):
        path = self.path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(textwrap.dedent(text).lstrip("\n"), encoding="utf-8")
        return path

    def claims(self, *claims, file="a.claims.yaml", game=None):
        """Each claim is the inside of a flow mapping; the first stands on line 2, or 3 after a `game`."""
        top = f"game: {game}\n" if game else ""
        return self.write(file, top + "claims:\n" + "".join(f"  - {{{claim}}}\n" for claim in claims))

    def run(self, *arguments):
        # Hypothesis's plugin, and pytest's search for lost exceptions, take longer than most of these runs.
        return self.pytester.runpytest("-pno:hypothesispytest", "-pno:unraisableexception", *arguments)

    def report(self, *arguments):
        """The claims of a run's JSON report, by name."""
        self.run("--lambll-json=report.json", *arguments)
        return {claim["name"]: claim for claim in self.read("report.json")["claims"]}

    def read(self, name):
        return json.loads((self.path / name).read_text(encoding="utf-8"))
