include(../packaging/Pytest.cmake)
molt_add_pytest(generators.diffusive test_diffusive.py)
