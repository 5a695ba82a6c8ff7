"""The Markov chain of a tiny lattice, solved exactly. It shares no code with the program."""

import itertools

import numpy as np

ROW = [(0, 1), (0, -1)]
SQUARE = [*ROW, (1, 0), (-1, 0)]
STEPS = {
    "square": SQUARE,
    "triangular": [*SQUARE, (1, 1), (-1, -1)],
    "king": [*SQUARE, (1, 1), (-1, -1), (1, -1), (-1, 1)],
    "cubic": [(0, *step) for step in SQUARE] + [(1, 0, 0), (-1, 0, 0)],
}


class Chain:
    """States count from 0. `sites` leaves out the vacancies."""

    def __init__(self, geometry, size, boundary, q, coupling, rule, order, vacant=()):
        self.q, self.coupling, self.rule, self.order = q, coupling, rule, order
        shape = tuple(map(int, size.split("x")))
        self.sites = [site for site in np.ndindex(shape) if site not in vacant]
        self.neighbours = []
        for site in self.sites:
            steps = STEPS.get(geometry) or [*ROW, (-1 if sum(site) % 2 else 1, 0)]
            places = np.add(site, steps) % shape if boundary == "periodic" else np.add(site, steps)
            found = [tuple(place) for place in places]
            self.neighbours.append([self.sites.index(one) for one in found if one in self.sites])
        self.states = np.array(list(itertools.product(range(q), repeat=len(self.sites))))
        self.magnetization = (q * (self.states == 1).mean(axis=1) - 1) / (q - 1)

    def index(self, states):
        return np.ravel_multi_index(np.transpose(states), [self.q] * len(self.sites))

    def update(self, site, field):
        around = self.states[:, self.neighbours[site]]
        counts = (around[:, :, None] == np.arange(self.q)).sum(axis=1)
        weights = np.exp(2 * self.coupling * counts + field * (np.arange(self.q) == 1))
        rows = np.arange(len(weights))
        own = weights[rows, self.states[:, site]][:, None]
        moves = {
            "heat-bath": weights / weights.sum(axis=1, keepdims=True),
            "glauber": weights / (weights + own) / (self.q - 1),
            "metropolis": np.minimum(weights / own, 1) / (self.q - 1),
        }[self.rule]
        matrix = np.diag(1 - moves.sum(axis=1))
        for state in range(self.q):
            changed = self.states.copy()
            changed[:, site] = state
            matrix[rows, self.index(changed)] += moves[:, state]
        return matrix

    def sweep(self, field):
        updates = [self.update(site, field) for site in range(len(self.sites))]
        if self.order == "sequential":
            return np.linalg.multi_dot(updates)
        return np.linalg.matrix_power(np.mean(updates, axis=0), len(updates))

    def remaining(self, field):
        return (self.states == int(field < 0)).sum(axis=1)

    def time_moments(self, field, shares=(1,)):
        """⟨t⟩ and ⟨t²⟩ in a field that repeats these shares of its amplitude."""
        alive = self.remaining(field) > len(self.sites) / 2
        sweeps = {share: self.sweep(field * share)[np.ix_(alive, alive)] for share in set(shares)}
        # Over one period from each state: the sums of S(t) and of (2t + 1) S(t).
        period, area, moment = np.eye(alive.sum()), 0, 0
        for time, share in enumerate(shares):
            area, moment = area + period.sum(axis=1), moment + (2 * time + 1) * period.sum(axis=1)
            period = period @ sweeps[share]
        visits = np.linalg.inv(np.eye(len(period)) - period)
        start = self.remaining(field)[alive].argmax()
        square = visits @ moment + 2 * len(shares) * visits @ period @ visits @ area
        return (visits @ area)[start], square[start]

    def committor(self, field, start, basin):
        changed = len(self.sites) - self.remaining(field)
        decayed = changed >= len(self.sites) / 2
        undecided = ~decayed & (changed > basin)
        sweep = self.sweep(field)
        inner = np.eye(undecided.sum()) - sweep[np.ix_(undecided, undecided)]
        found = decayed.astype(float)
        found[undecided] = np.linalg.solve(inner, sweep[undecided] @ decayed)
        return (sweep @ found)[self.index(start)]

    def steady_state(self, fields):
        """The mean loop, and the distribution of Q as its values and their probabilities."""
        matrices = {field: self.sweep(field) for field in set(fields)}
        sweeps = [matrices[field] for field in fields]
        start = np.linalg.matrix_power(np.linalg.multi_dot(sweeps), 2**20)[0]
        in_field = (self.states == 1).sum(axis=1)
        # The second index is the sum of the sites in the field's state, over the sweeps so far.
        joint = np.zeros((len(start), len(fields) * len(self.sites) + 1))
        joint[:, 0], loop = start / start.sum(), []
        for sweep in sweeps:
            joint = np.array(list(map(np.roll, sweep.T @ joint, in_field)))
            loop.append(joint.sum(axis=1) @ self.magnetization)
        shares = np.linspace(0, 1, joint.shape[1])
        return np.array(loop), (self.q * shares - 1) / (self.q - 1), joint.sum(axis=0)


def wave(waveform, period):
    """The field of each sweep of one period, as a share of its amplitude."""
    phases = np.arange(period)
    if waveform == "square":
        return np.where(2 * phases < period, 1.0, -1.0)
    return np.sin(2 * np.pi * (phases + 0.5) / period)


def options_of(**settings):
    return [f"--{key.replace('_', '-')}={value}" for key, value in settings.items()]
