from contextlib import closing

from reachlab.engine.clients.link import EngineLink, Hub
from tests.engine.drivers import wait_until


def test_an_update_arrives_as_it_was_when_it_was_sent():
    with closing(Hub()) as hub, closing(EngineLink(hub.address, "window")) as link:
        wait_until(hub.admit)
        # More than the line holds, so that the next one has to wait its turn.
        hub.send(bytes(10_000_000), "window")
        update = {"before": 1}
        hub.send(update, "window")
        update["after"] = 2
        received = []
        wait_until(lambda: received.extend(link.receive(0.1)) or len(received) == 2)
    assert received[1] == {"before": 1}
