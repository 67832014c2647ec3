# Gives the cases' projects the programs of the build under test, as find_package(asm) gives installed ones.
foreach(program asm asm-test)
  add_executable(asm::${program} IMPORTED)
  set_target_properties(asm::${program} PROPERTIES IMPORTED_LOCATION $ENV{BUILT}/bin/${program})
endforeach()
include($ENV{SOURCE}/cmake/AsmFirmware.cmake)
