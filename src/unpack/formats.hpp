// Each reader sends all that a file holds to the sink, or throws Refusal.
#pragma once

#include <zip.h>

#include "unpack/sink.hpp"

namespace metachron::unpack {

/// Versions 5 to 7. A cell is named as in `X{8}`, and a field as in `data(2).x`.
void read_matlab(const std::string& path, std::string_view bytes, Sink& sink);

/// MATLAB's version 7.3 is such a file, with its axes in reverse and its cells as references.
void read_hdf5(const std::string& path, bool is_matlab, Sink& sink);

/// An array of Python objects is only named, and never unpickled.
void read_numpy(const std::string& name, std::string_view bytes, Sink& sink);

/// STL, OBJ or PLY, as `ending` says. It gives the arrays "vertices" and "faces", each with three columns.
void read_mesh(std::string_view bytes, const std::string& ending, Sink& sink);

/// NumPy's .npz, or Excel's .xlsx.
void read_zip(const std::string& path, Sink& sink);

/// A file of an archive, or nothing if it has none of that name.
std::string zip_member(zip_t* archive, const std::string& name, const Sink& sink);

void read_workbook(zip_t* archive, Sink& sink);

}  // namespace metachron::unpack
