"""The private Prefect server's own process. It prints its port, and ends when its input is closed.

That also happens when the run that started it is killed, so no server is left behind.
"""

import gc
import os
import socket
import sys
import threading


def main() -> None:
    listener = socket.create_server(("127.0.0.1", int(sys.argv[1])))
    print(listener.getsockname()[1], flush=True)

    # As in the command itself: looking through all that the libraries make as they load takes a second.
    gc.set_threshold(200_000)
    import uvicorn

    server = uvicorn.Server(
        uvicorn.Config(
            "prefect.server.api.server:create_app",
            factory=True,
            log_level="error",
            lifespan="on",
            timeout_graceful_shutdown=3,
        )
    )

    def end_with_parent() -> None:
        os.read(0, 1)
        server.should_exit = True

    threading.Thread(target=end_with_parent, daemon=True).start()
    server.run(sockets=[listener])


if __name__ == "__main__":
    main()
