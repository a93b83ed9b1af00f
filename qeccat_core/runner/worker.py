"""A child of the local executor. It answers its parent's batches until the pipe closes."""

import os
import pickle
import sys
import threading
import time
import traceback

from qeccat_core.errors import DecodingError, InputError, RunError
from qeccat_core.runner.tasks import Json, SampledTask


def serve() -> None:
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a plugin prints must stay out of the answers
    threading.Thread(target=_follow_parent, args=[os.getppid()], daemon=True).start()
    tasks: dict[str, SampledTask] = {}
    while True:
        try:
            held, payload, batch = pickle.load(sys.stdin.buffer)
        except (EOFError, pickle.UnpicklingError):
            return
        tasks = {key: task for key, task in tasks.items() if key in held}
        answer: Json | Exception
        try:
            if payload is not None:
                tasks[held[-1]] = _load(payload)
            answer = tasks[held[-1]].run(batch)
        except (InputError, DecodingError, RunError, MemoryError) as error:
            answer = error
        except Exception:
            answer = RunError(f"a worker failed:\n{traceback.format_exc()}")
        try:
            answers.write(pickle.dumps(answer))
            answers.flush()
        except BrokenPipeError:
            os._exit(0)


def _load(payload: bytes) -> SampledTask:
    try:
        return pickle.loads(payload)
    except (AttributeError, ImportError) as error:
        raise RunError(
            f"a worker cannot import a component ({error}); install it, or use one worker"
        ) from None


def _follow_parent(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(1)
    os._exit(0)


if __name__ == "__main__":
    serve()
