import pandas

import ruleengine
from ruleengine.integrations.pandas import match_records, token_records

RULES = "@lexicon\nthe : DT\n* : NN\n@chunks\nNP = DT NN\n"


def test_tokens_make_a_frame():
    frame = pandas.DataFrame(token_records(ruleengine.loads(RULES).run('{"id": 7, "text": "the can. Yes"}')))
    assert frame[["sentence", "id", "word", "start", "xpos", "chunk", "record_id"]].values.tolist() == [
        [1, 1, "the", 0, "DT", "B-NP", 7],
        [1, 2, "can", 4, "NN", "I-NP", 7],
        [1, 3, ".", 7, "NN", "O", 7],
        [2, 1, "Yes", 9, "NN", "O", 7],
    ]
    assert frame["lemma"].isna().all()


def test_matches_make_a_frame():
    pipeline = ruleengine.loads(RULES + '@extract\nmeal = (who: NP) "ate" (text: NP)\n')
    frame = pandas.DataFrame(match_records(pipeline.pipe(pandas.Series(["No.", "So the man ate the pie"]))))
    assert frame.to_dict("records") == [
        {
            "sentence": 2,
            "rule": "meal",
            "start": 3,
            "end": 22,
            "text": "the man ate the pie",
            "who": "the man",
            "capture_text": "the pie",
        }
    ]
