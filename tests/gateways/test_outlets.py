from bxsim.exchange.gateways.outlet import PACKETS_PER_RUN, Outlet, packets_of
from bxsim.protocol import soup


def numbered(count):
    return [soup.packet(soup.SEQUENCED, str(number).encode()) for number in range(count)]


def test_packets_shared_runs_and_notices_keep_their_order():
    packets, filled, draft = numbered(PACKETS_PER_RUN + 10), [], Outlet()
    for each in packets[3:-1]:
        draft.send(each)
    outlet = Outlet("top", filled)
    for each in packets[:3]:
        outlet.send(each)
    outlet.send_runs(draft.take())
    notice = outlet.notify(b"notice")
    outlet.send(packets[-1])
    runs = outlet.take()
    assert (filled, packets_of(runs), notice.after) == ([outlet], packets, sum(map(len, packets[:-1])))
    assert [run.count for run in runs] == [3, PACKETS_PER_RUN, 6, 1]


def test_a_packet_that_an_error_cut_short_is_not_sent():
    (first, second, third), outlet = numbered(3), Outlet()
    outlet.send(first)
    outlet.drop_unfinished()
    for length in range(len(second)):
        outlet.begin().write(second[:length])
        outlet.drop_unfinished()
        outlet.drop_unfinished()
    outlet.send(third)
    runs = outlet.take()
    assert (packets_of(runs), sum(run.count for run in runs)) == ([first, third], 2)
