include(Pytest.cmake)

# The headers of a PETSc configured without C++ lack only these.
string(JOIN " " cxx CXXFLAGS=-DPETSC_FUNCTION_NAME_CXX=__func__ -DPETSC_CXX_RESTRICT=__restrict
            -DPETSC_HAVE_CXX_COMPLEX=1)

molt_add_pytest(packaging.petsc_choice test_petsc_choice.py)
molt_add_pytest(packaging.check_sources test_check_sources.py)
molt_add_pytest(packaging.cxx test_cxx.py ${cxx})
molt_add_pytest(packaging.applications test_packaging.py ${cxx})
set_tests_properties(packaging.applications PROPERTIES RESOURCE_LOCK build_folder)
