include(Pytest.cmake)

molt_add_pytest(packaging.petsc_choice test_petsc_choice.py)
molt_add_pytest(packaging.check_sources test_check_sources.py)
molt_add_pytest(packaging.cxx test_cxx.py)
molt_add_pytest(packaging.applications test_packaging.py)
set_tests_properties(packaging.applications PROPERTIES RESOURCE_LOCK build_folder)
