# Gives the cases' projects the programs of the build under test, as find_package(asm) gives installed ones.
add_executable(asm::asm IMPORTED)
set_target_properties(asm::asm PROPERTIES IMPORTED_LOCATION $ENV{BUILT}/bin/asm)
include($ENV{SOURCE}/cmake/AsmFirmware.cmake)
