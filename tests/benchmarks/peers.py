"""The bank in salabim and in Ciw, and the producer and consumer in cimba.

Each peer is handed procsim's random numbers ready drawn, and is imported only when it is used.
"""

from math import inf

from bank import GAP, SERVICE, TELLERS
from harness import draws
from workloads import GAP as BELT_GAP
from workloads import WORK


def listed_draws(name, distribution, count):
    draw = draws(name, distribution, count)
    return [draw() for _ in range(count)]


def bank_salabim(count):
    """The mean wait, in the yieldless style and with the default monitors.

    Most of the time goes on salabim's checks of method signatures, made for each new component.
    """
    import salabim

    gap, service = draws("customer.gap", GAP, count), draws("service", SERVICE, count)
    env = salabim.Environment()
    teller = salabim.Resource("teller", capacity=TELLERS)

    class Customer(salabim.Component):
        def process(self):
            self.request(teller)
            self.hold(service())
            self.release()

    class Door(salabim.Component):
        def process(self):
            for _ in range(count):
                self.hold(gap())
                Customer()

    def work():
        env.run()
        return teller.requesters().length_of_stay.mean()

    Door()
    return work


def bank_ciw(count):
    """The mean wait, from the record that Ciw keeps of each customer."""
    import ciw

    gaps = [*listed_draws("customer.gap", GAP, count), inf]  # or the sequence would start again
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Sequential(gaps)],
        service_distributions=[ciw.dists.Sequential(listed_draws("service", SERVICE, count))],
        number_of_servers=[TELLERS],
    )
    simulation = ciw.Simulation(network)

    def work():
        simulation.simulate_until_max_customers(count)
        return sum(record.waiting_time for record in simulation.get_all_records()) / count

    return work


def cimba_belts():
    """A function that sets up a belt of `count` items. The first belt to run compiles for all."""
    import cimba

    class Belt(cimba.Model):
        count: cimba.Param[int]
        gap: cimba.Input[float]
        work: cimba.Input[float]
        store: cimba.Store[float]
        mean_time: cimba.Output[float]

        @cimba.process
        def producer(self):
            for _ in range(self.count):
                cimba.hold(self.gap.next())
                self.store.put(cimba.now())

        @cimba.process
        def consumer(self):
            total = 0.0
            for _ in range(self.count):
                came = self.store.get()
                cimba.hold(self.work.next())
                total += cimba.now() - came
            self.mean_time = total / self.count

    def belt(count):
        model = Belt()
        model.count = count
        model.gap = cimba.inputs.trace(listed_draws("gap", BELT_GAP, count))
        model.work = cimba.inputs.trace(listed_draws("work", WORK, count))
        experiment = cimba.Experiment(model, replications=1, window=cimba.Window.until_idle())
        return lambda: float(experiment.run(workers=1, on_failure="raise")[model].mean_time[0, 0])

    return belt


def belt_cimba(count):
    """The mean time in the system, on one thread, with the model already compiled.

    cimba replays a trace no slower than it draws, and records the store's length unasked.
    """
    belt = cimba_belts()
    belt(1)()
    return belt(count)


def cimba_compilation():
    """The first run of a belt of one item. cimba keeps no compiled code between processes."""
    return cimba_belts()(1)
