"""Prometheus metrics, read at each scrape from counts that the exchange keeps anyway."""

from collections.abc import Iterable, Mapping
from itertools import accumulate
from typing import TYPE_CHECKING, Any

from bxsim.exchange.control.calls import Call, Routes, Text
from bxsim.exchange.gateways.ports import PORTS, port_of
from bxsim.exchange.network.server import Server
from bxsim.exchange.runtime.latency import BUCKET_SECONDS

if TYPE_CHECKING:
    from prometheus_client import Metric

routes = Routes()


@routes("GET", "/metrics")
def metrics(call: Call) -> Text:
    """Metrics in Prometheus's format. Needs no token.

    Answer: Text, in Prometheus's format.
    """
    import prometheus_client  # here, because it is slow to import and many venues are never scraped

    registry = prometheus_client.CollectorRegistry()
    registry.register(_Collector(call.server))
    prometheus_client.ProcessCollector(registry=registry)
    return Text("text/plain; version=0.0.4", [prometheus_client.generate_latest(registry).decode()])


class _Collector:
    def __init__(self, server: Server) -> None:
        self._server = server

    def collect(self) -> Iterable["Metric"]:
        from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily

        def family(
            kind: type[CounterMetricFamily | GaugeMetricFamily],
            name: str,
            text: str,
            labels: list[str],
            values: Mapping[Any, int],
        ) -> "Metric":
            metric = kind(f"bxsim_{name}", text, labels=labels)
            for key, value in values.items():
                metric.add_metric(key.split(), value)
            return metric

        server, sequencer = self._server, self._server.sequencer
        day, count, gauge = sequencer.day, CounterMetricFamily, GaugeMetricFamily
        published, connections, behind, unread = (dict.fromkeys(PORTS, 0) for _ in range(4))
        for name, stream in sequencer.session.streams.items():
            published[port_of(name)] += stream.count
        for port in PORTS.values():
            if port.glimpse is not None and port.glimpse.feed in server.snapshots:
                published[port.name] = server.snapshots[port.glimpse.feed].messages
        for each in server.connections.values():
            connections[each.port.name] += 1
            behind[each.port.name] += 0 if each.cursor is None else each.cursor.behind()
            unread[each.port.name] += each.unread()
        depths = {each.product.symbol: each.last_batch for each in day.classes}

        yield family(count, "messages_received", "Requests, this session.", ["port"], day.requests)
        yield family(count, "messages_sequenced", "Sequenced messages, this session.", ["port"], published)
        yield family(count, "rejects", "Rejects, this session.", ["port", "reason"], day.venue.rejects)
        yield family(
            count, "purges", "Purges of a class's quotes, this session.", ["reason"], day.venue.purges
        )
        yield count("bxsim_trades", "Crosses, this session.", day.publisher.trade_log.last_cross_id)
        yield family(gauge, "connections", "Open connections.", ["port"], connections)
        yield family(
            gauge, "class_queue_depth", "Commands in the inbox when last drained.", ["class"], depths
        )
        yield family(gauge, "receive_queue_bytes", "Received and not yet read.", ["port"], unread)
        yield family(gauge, "send_queue_bytes", "How far the connections are behind.", ["port"], behind)
        latency = sequencer.handling
        bounds = [*map(str, BUCKET_SECONDS), "+Inf"]
        yield HistogramMetricFamily(
            "bxsim_handling_seconds",
            "From sequencing a batch of requests to writing its replies.",
            buckets=list(zip(bounds, accumulate(latency.counts), strict=True)),
            sum_value=latency.seconds,
        )
