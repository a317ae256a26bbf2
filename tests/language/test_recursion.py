import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from pytest_lambll.language import recursion
from pytest_lambll.language.recursion import call_users, deep_recursion

ENDLESS = """
import functools
from pytest_lambll import Primitive, load

@functools.cache
def endless(n, x):
    return endless(n, x + 1)

try:
    {}
except Exception as error:
    print(repr(error))
"""
USES = {
    "a primitive": "load('m.bll', primitives=[Primitive('f', 'S[n] -> S[n]', endless)]).a()",
    "a bound function": "load('lambll:prf_enc', bind={'F': endless}).enc(0, 0)",
}


@pytest.mark.parametrize("use", USES)
def test_a_users_endless_recursion_through_c_is_an_error_and_no_crash(use, tmp_path):
    (tmp_path / "m.bll").write_text("def a = f(zeros)")
    done = subprocess.run([sys.executable, "-c", ENDLESS.format(USES[use])], cwd=tmp_path, capture_output=True)
    assert (done.returncode, b"RecursionError" in done.stdout) == (0, True), done.stderr


OTHER_THREAD = """
import functools, threading
from pytest_lambll.language.recursion import call_users, deep_recursion

@functools.cache
def endless(x):
    return endless(x + 1)

def below(frames):
    return below(frames - 1) if frames else "deep"

def deep_pass():
    with deep_recursion():
        entered.set()
        done.wait(60)
        print(below(50_000))

def users():
    if not thread.is_alive():
        thread.start()
        entered.wait(0.05)
    endless(0)

entered, done, thread = threading.Event(), threading.Event(), threading.Thread(target=deep_pass)
if {before}:
    thread.start()
    entered.wait(60)
try:
    with deep_recursion():
        call_users(users)
except RecursionError:
    print("stopped")
done.set()
"""


@pytest.mark.parametrize("before", [True, False], ids=["is under way", "starts during the call"])
def test_endless_recursion_is_stopped_while_another_threads_pass(before):
    done = subprocess.run([sys.executable, "-c", OTHER_THREAD.format(before=before)], capture_output=True, text=True)
    assert (done.returncode, done.stdout.split()) == (0, ["stopped", "deep"]), done.stderr


def test_beside_another_threads_pass_a_users_function_has_its_room_and_may_start_a_pass():
    def users():
        with deep_recursion():
            deep = below(50_000, lambda: "deep")
        return [below(900, lambda: deep) for _ in range(3)]

    with deep_recursion(), ThreadPoolExecutor(1) as other:
        assert other.submit(call_users, users).result() == ["deep"] * 3
        assert other.submit(sys.getprofile).result() is None


def test_a_users_function_may_wait_for_another_threads_pass(monkeypatch):
    monkeypatch.setattr(recursion, "_PATIENCE", 0.01)
    with deep_recursion(), ThreadPoolExecutor(1) as other:
        assert call_users(lambda: other.submit(deep_recursion()(below), 50_000, lambda: "deep").result(60)) == "deep"


def below(frames, then):
    return below(frames - 1, then) if frames else then()


def test_a_users_function_has_room_however_deep_it_is_called():
    with deep_recursion():
        assert below(30_000, lambda: call_users(below, 900, lambda: "deep")) == "deep"
        assert below(100_000, lambda: "deeper") == "deeper"


@pytest.mark.parametrize("first_out", [True, False])
def test_threads_neither_cut_each_other_short_nor_leave_the_limit_raised(first_out):
    before, entered, called, results = sys.getrecursionlimit(), threading.Event(), threading.Event(), []

    def deep_pass():
        with deep_recursion():
            entered.set()
            called.wait(60)
            results.append(below(50_000, lambda: "deep"))

    def users():
        called.set()
        thread.join(60)

    thread = threading.Thread(target=deep_pass)
    with deep_recursion():
        thread.start()
        entered.wait(60)
        if not first_out:
            call_users(users)
    users()
    assert (results, sys.getrecursionlimit()) == (["deep"], before)
