#pragma once

#include "isa/core0/arithmetic.hpp"
