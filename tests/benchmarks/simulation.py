from tests.benchmarks.timing import ours, script, seconds

OUR_JOBS, CIW_JOBS = 2_000_000, 100_000
CIW = f"""
import ciw
network = ciw.create_network(
    arrival_distributions=[ciw.dists.Exponential(3)],
    service_distributions=[ciw.dists.Exponential(2)],
    number_of_servers=[2],
)
simulation = ciw.Simulation(network)
simulation.simulate_until_max_customers({CIW_JOBS})
print(sum(record.waiting_time for record in simulation.get_all_records()))
"""


def rows():
    taken, ciw = seconds(ours(f"mmm 3 2 -m 2 --simulate --jobs {OUR_JOBS} --json"), script("peer.py", CIW), rounds=3)
    rates = OUR_JOBS / taken, CIW_JOBS / ciw
    measured = f"{rates[0] / rates[1]:.0f}× ({rates[0]:,.0f} against {rates[1]:,.0f})"
    yield "Simulated M/M/2 jobs a second, beside Ciw", measured, "≥ 20×", rates[0] >= 20 * rates[1]
