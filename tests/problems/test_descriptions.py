"""A listing shows only the first sentence of a problem's description."""

from memgrad_bench import problem
from memgrad_bench.config.problem_names import import_collections


def test_each_description_begins_with_a_short_sentence_of_its_own():
    import_collections()
    summaries = [entry.doc.partition("\n\n")[0] for entry in problem.built_in().values()]
    for summary in summaries:
        assert len(summary) <= 80
        assert summary.index(".") == len(summary) - 1
    assert len(set(summaries)) == len(summaries)
