import subprocess
import sys

from tests.support.projects import FALSE, TRUE, Project

# It serves one client, on a port of the system's choosing.
SERVER = """
import socket
from execnet.gateway_base import get_execmodel
from execnet.script import socketserver

listener = socket.create_server(("127.0.0.1", 0))
print(listener.getsockname()[1], flush=True)
socketserver.execmodel = get_execmodel("main_thread_only")
socketserver.exec_from_one_connection(listener)
"""


def reports(project, *arguments):
    files = "--lambll-json=out.json", "--lambll-html=out.html"
    output = project.pytester.runpytest_subprocess("-pno:hypothesispytest", "--lambll-no-cache", *files, *arguments)
    output.assert_outcomes(passed=5, failed=3, skipped=1)
    summary = output.stdout.str().partition("= claims =")[2].partition("short test summary")[0]
    claims = [claim | {"seconds": 0} for claim in project.read("out.json")["claims"]]
    page = (project.path / "out.html").read_text(encoding="utf-8")
    for name in ("out.json", "out.html"):
        (project.path / name).unlink()
    return claims, page, summary, sorted(line for line in output.outlines if line.startswith("  rerun"))


def test_local_and_remote_workers_report_what_a_serial_run_does(pytester, tmp_path):
    project = Project(pytester)
    project.write("games/g.bll", "param q = 1\ndef guess = random[q * n] == zeros[q * n]")
    project.claims(
        "name: guess, with: {q: [10, 2, 1]}, left: guess, right: 'false', expect: indistinguishable",
        "name: attacked, left: '!random', right: '!zeros', expect: indistinguishable",
        "name: faulty, left: unheard_of, right: guess, expect: equivalent",
        file="games/b.claims.yaml",
        game="g.bll",
    )
    project.claims(
        f"name: é, {TRUE}", f"name: no, {FALSE}", f"name: later, skip: dear, {TRUE}", file="games/claims.yml"
    )
    serial = reports(project, "games")
    assert "guess[q=10]" in serial[2]
    assert reports(project, "games", "-n", "2") == serial
    with subprocess.Popen([sys.executable, "-c", SERVER], cwd=tmp_path, stdout=subprocess.PIPE, text=True) as server:
        try:
            gateway = f"socket=127.0.0.1:{int(server.stdout.readline())}//chdir={tmp_path / 'copy'}"
            assert reports(project, project.path / "games", "-d", "--tx", gateway, "--rsyncdir=.") == serial
        finally:
            server.kill()
    assert list(tmp_path.rglob("g.bll")), "the remote worker had no copy of its own"


def test_a_crashed_worker_leaves_its_claim_failed_in_the_report(project):
    project.write(
        "conftest.py",
        """
        import os
        from pytest_lambll import Primitive

        def pytest_lambll_primitives():
            return [Primitive("crash", "B -> B", lambda n, x: os._exit(1))]
        """,
    )
    project.claims("name: it, left: crash(flipcoin), right: flipcoin, expect: equivalent, n: 1..3")
    claim = project.report("-n", "1", "--max-worker-restart=0")["it"]
    assert claim["outcome"] == "failed"
    assert "crashed" in claim["error"]
