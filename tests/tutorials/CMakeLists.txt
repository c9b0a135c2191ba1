include(../packaging/Pytest.cmake)

molt_add_pytest(tutorials test_tutorials.py)
