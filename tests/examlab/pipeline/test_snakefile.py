from examlab.pipeline.snakefile import code_of


def test_a_folder_is_left_out_of_a_steps_code_with_all_below_it():
    assert {path.suffix for path in code_of("findings")} == {".py", ".csv", ".css", ".html"}
    assert {path.suffix for path in code_of("findings", but=("drawing", "paper"))} == {".py"}
