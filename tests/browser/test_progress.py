"""The one bar that stands for all of a page's jobs."""

SHOW = """(moments) => moments.map((jobs) => {
    const stages = Object.entries(jobs).map(([job, fraction]) => ({ job, fraction, stage: job }));
    lab.status.show(null, stages, false);
    return document.querySelector("#progress progress").value;
})"""


def test_the_bar_never_falls_while_jobs_come_and_go_and_starts_again_afterwards(tab):
    moments = [{"a": 0}, {"a": 0.5}, {"a": 0.6, "b": 0}, {"b": 0.5}, {"b": 0.2}, {"b": 1}]
    *run, over, again = tab.open("/data").page.evaluate(SHOW, [*moments, {}, {"c": 0}])
    assert run == sorted(run)
    assert (run[0], run[1], run[-1]) == (0, 0.5, 1)
    assert over == again == 0
