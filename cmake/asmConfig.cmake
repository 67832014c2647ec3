include(${CMAKE_CURRENT_LIST_DIR}/asmTargets.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/AsmFirmware.cmake)
