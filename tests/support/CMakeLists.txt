# published.c reads the manual.
target_compile_definitions(molt-test-support PRIVATE MOLT_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
