from itertools import product
from random import Random

from handlers.training.loading import Barbell, Stack


def test_a_barbell_agrees_with_trying_every_way_to_load_it():
    rng = Random(1)
    for _ in range(60):
        sizes = rng.sample([0.125, 0.5, 1.25, 2, 2.5, 5, 10, 15, 20, 25, 45], rng.randint(1, 4))
        pairs, bar = {size: rng.randint(1, 3) for size in sizes}, rng.choice([0, 7.3, 20, 45])
        ways = product(*([size * n for n in range(count + 1)] for size, count in pairs.items()))
        loads = sorted({load for way in ways if (load := round(bar + 2 * sum(way), 3)) <= 200})
        barbell = Barbell(bar, pairs, most=200)
        for weight in [*loads, *(rng.randrange(2200) / 10 + 0.01 for _ in range(30))]:
            nearest = min(loads, key=lambda load, weight=weight: abs(load - weight))
            assert barbell.nearest(weight) == nearest
            assert barbell.above(weight) == next((n for n in loads if n > weight), loads[-1])
            assert barbell.below(weight) == next((n for n in loads[::-1] if n < weight), bar)
            plates = barbell.plates_for(weight)
            assert round(bar + 2 * sum(size * n for size, n in plates.items()), 3) == nearest
            assert all(0 < count <= pairs[size] for size, count in plates.items())


def test_the_heaviest_plates_come_first_unless_they_miss_the_load():
    barbell = Barbell(20, {25: 1, 15: 2, 10: 1, 1.25: 1}, most=2000)
    assert list(barbell.plates_for(92.5).items()) == [(25, 1), (10, 1), (1.25, 1)]
    assert barbell.plates_for(80) == {15: 2}
    assert barbell.nearest(21.25) == 20


def test_a_stack_counts_from_a_weight_that_exists():
    stack = Stack(known=13, spacing=2, least=0.05, most=20)
    assert [stack.nearest(weight) for weight in (0, 11.7, 12, 12.1, 99)] == [1, 11, 11, 13, 19]
    assert (stack.above(13), stack.below(13), stack.above(19), stack.below(1)) == (15, 11, 19, 1)
