"""The bytes that ranks send grow with the number of grid lines, not of points."""
import pytest

from molt_bench import bench


@pytest.mark.parametrize("ranks, dim, n, equation, splits", [
    (4, 2, 128, "advection", {"4x1", "1x4", "2x2"}),
    (4, 2, 256, "heat", {"4x1", "1x4", "2x2"}),
    (4, 1, 1024, "heat", {4}),
    (8, 3, 32, "heat", {"8x1x1", "1x8x1", "1x1x8", "2x2x2"}),
    (16, 2, 128, "heat", {"16x1", "1x16", "4x4"}),
])
def test_bytes_follow_lines(ranks, dim, n, equation, splits):
    lines = bench(f"-measure messages -dim {dim} -n {n} -equation {equation}", ranks)
    counts = [line for line in lines if line["measure"] == "messages"]
    assert {line["ranks"] for line in counts} == splits
    for small, large in zip(counts[::2], counts[1::2]):
        assert (large["ranks"], large["n"]) == (small["ranks"], 2 * n)
        for side in ("molt", "peer"):
            growth = large[f"{side}_bytes_per_rank"] / small[f"{side}_bytes_per_rank"]
            assert growth == pytest.approx(2**(dim - 1), rel=0.1)
    assert [line["met"] for line in lines if "met" in line] == ["yes"] * len(splits)
