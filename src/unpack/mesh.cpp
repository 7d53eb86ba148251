#ifdef METACHRON_HAS_ASSIMP
#include <assimp/postprocess.h>
#include <assimp/scene.h>

#include <assimp/Importer.hpp>
#endif

#include "unpack/formats.hpp"

namespace metachron::unpack {

#ifdef METACHRON_HAS_ASSIMP
void read_mesh(std::string_view bytes, const std::string& ending, Sink& sink) {
  // Assimp would search for the end of a cut header until its time runs out.
  if (ending == "ply" && bytes.find("end_header") == std::string_view::npos) refuse_as_damaged();
  Assimp::Importer importer;
  // From memory, so that it opens none of the further files that this one may name.
  const aiScene* scene =
      importer.ReadFileFromMemory(bytes.data(), bytes.size(), aiProcess_Triangulate, ending.c_str());
  if (scene == nullptr) refuse_as_damaged();
  std::vector<double> vertices, faces;
  for (const aiMesh* mesh : std::span(scene->mMeshes, scene->mNumMeshes)) {
    const std::size_t first = vertices.size() / 3;
    for (const aiVector3D& vertex : std::span(mesh->mVertices, mesh->mNumVertices))
      vertices.insert(vertices.end(), {vertex.x, vertex.y, vertex.z});
    for (const aiFace& face : std::span(mesh->mFaces, mesh->mNumFaces)) {
      for (const unsigned vertex : std::span(face.mIndices, face.mNumIndices == 3 ? 3 : 0)) {
        if (vertex >= mesh->mNumVertices) refuse_as_damaged();
        faces.push_back(static_cast<double>(first + vertex));
      }
    }
  }
  sink.array("vertices", {{vertices.size() / 3, 3}, H5T_NATIVE_DOUBLE, false, vertices.data()});
  sink.array("faces", {{faces.size() / 3, 3}, H5T_NATIVE_DOUBLE, false, faces.data()});
}
#else
void read_mesh(std::string_view /*bytes*/, const std::string& /*ending*/, Sink& /*sink*/) {
  throw Refusal("needs Assimp, which this build lacks; install that, and build metachron again");
}
#endif

}  // namespace metachron::unpack
