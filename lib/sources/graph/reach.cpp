#include "sources/graph/reach.hpp"

namespace mb::sources {

Reach reach_of(const Job& job) {
  Reach reach;
  View& view = *job.setup->view;
  for (const Follow follow : {Follow::all, Follow::sure}) {
    FileSet seen;
    for (FileList pending = job.setup->with_forced(job.source); !pending.empty();) {
      const SourceFile* file = pending.back();
      pending.pop_back();
      if (file == nullptr || !view.leading.contains(file)) continue;
      if (!seen.insert(file)) {
        reach.repeats = reach.repeats || !file->is_guarded();
        continue;
      }
      reach.opaque = reach.opaque || file->opaque;
      if (file->marked && follow == Follow::all) reach.possible.push_back(file);
      if (file->marked && follow == Follow::sure) reach.sure.insert(file);
      for (std::size_t index = 0; index < file->outline->includes.size(); ++index) {
        if (follow == Follow::all || is_sure(*file, file->outline->includes[index])) {
          pending.push_back(view.target(*file, index));
        }
      }
    }
  }
  return reach;
}

}  // namespace mb::sources
