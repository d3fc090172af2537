#include "sources/graph/context.hpp"

#include <algorithm>

namespace mb::sources {
namespace {

/// Goes through a unit as the preprocessor would, but into every branch, and not into the subject's own
/// files.
class Walk {
 public:
  Walk(Subject& subject, View& view, Concerns& about, Follow follow)
      : subject_(subject), view_(view), about_(about), follow_(follow) {}

  /// The files that could change the subject's meaning.
  FileList influencers;
  /// The files whose conditions decide whether it, or one of those, is included.
  FileList gates;
  /// The unit was too tangled to follow.
  bool gave_up = false;

  void visit(const SourceFile& file) {
    if (&file == &subject_.file) {
      if (!passed_) note_gates();
      passed_ = passed_ || open_gates_.empty();
      return;
    }
    const bool is_leaf = file.library ? !view_.leading.contains(&file) : subject_.own.set.contains(&file);
    if (is_leaf || file.library) visit_leaf(file);
    if (is_leaf || (!seen_.insert(&file) && (file.library || file.is_guarded()))) return;
    constexpr int max_depth = 400;
    constexpr int max_visits = 200'000;
    gave_up = gave_up || depth_ >= max_depth || ++visits_ > max_visits;
    if (gave_up) return;
    ++depth_;
    visit_includes(file);
    --depth_;
  }

  /// The influencers in order, among the files that they could affect.
  std::vector<std::size_t> signature() const {
    std::vector<std::size_t> ids;
    for (std::size_t at = 0; at < significant_events_; ++at) {
      const Event& event = events_[at];
      if (event.matters || !event.file->library || reaches_libraries_) ids.push_back(event.file->id);
    }
    for (const SourceFile* gate : gates) ids.push_back(~gate->id);
    return ids;
  }

 private:
  struct Event {
    const SourceFile* file;
    bool matters;
  };

  void note_gates() { gates.insert(gates.end(), open_gates_.begin(), open_gates_.end()); }

  void note_influencer(const SourceFile& file) {
    influencers.push_back(&file);
    events_.push_back({&file, true});
    significant_events_ = events_.size();
    note_gates();
  }

  void visit_leaf(const SourceFile& file) {
    if (passed_) return;
    if (subject_.is_disturbed_by(file, view_, about_)) return note_influencer(file);
    events_.push_back({&file, false});
  }

  void visit_includes(const SourceFile& file) {
    const bool began_before = !passed_;
    const auto first_event = static_cast<std::ptrdiff_t>(events_.size());
    const std::vector<Include>& includes = file.outline->includes;
    auto reached = static_cast<Position>(includes.size());
    bool matters = false;
    for (Position index = 0; index < includes.size(); ++index) {
      const Include& include = includes[index];
      const bool sure = is_sure(file, include);
      if (include.probe || (!sure && follow_ == Follow::sure)) continue;
      const SourceFile* target = view_.target(file, index);
      const bool before = !passed_;
      if (target == nullptr) {
        // A file that is missing might have set one of the switches.
        matters = matters || (before && !file.library && !subject_.switches.empty() &&
                              include.form != Include::Form::computed);
        continue;
      }
      const bool is_its_own = !target->library && subject_.own.set.contains(target);
      matters = matters || (before && include.nested && (is_its_own || view_.leading.contains(target)));
      if (!sure) open_gates_.push_back(&file);
      visit(*target);
      if (!sure) open_gates_.pop_back();
      if (before && passed_) reached = index;
    }
    const Effect effect = subject_.effect_of(file, about_);
    if (!matters && !effect.completes && (!began_before || effect.from > reached)) return;
    reaches_libraries_ = reaches_libraries_ || effect.reaches_libraries;
    events_.insert(events_.begin() + first_event, {&file, true});
    note_influencer(file);
  }

  Subject& subject_;
  View& view_;
  Concerns& about_;
  Follow follow_;
  FileSet seen_;
  FileList open_gates_;
  std::vector<Event> events_;
  std::size_t significant_events_ = 0;
  /// The subject has surely been included.
  bool passed_ = false;
  bool reaches_libraries_ = false;
  int depth_ = 0;
  int visits_ = 0;
};

}  // namespace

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

bool is_undisturbed(Subject& subject, View& view, const FileList& roots) {
  if (subject.depends_on_unit) return false;
  Walk walk(subject, view, subject.concerns, Follow::all);
  for (const SourceFile* root : roots) walk.visit(*root);
  return walk.influencers.empty() && !walk.gave_up;
}

Context context_of(Subjects& subjects, const SourceFile& file, const Job& job, bool parses_alone) {
  Subject& subject = subjects.of(file, *job.setup);
  View& view = *job.setup->view;
  const std::string unique = pack(job.command);
  if (subject.depends_on_unit) return {unique};
  Concerns* about = parses_alone ? &subject.concerns : &subject.widened(subject.concerns, {});
  // What an influencer does may itself depend on other files, and on flags.
  for (FileList known;;) {
    Walk walk(subject, view, *about, Follow::all);
    walk.visit(*job.source);
    FileList found = walk.influencers;
    found.insert(found.end(), walk.gates.begin(), walk.gates.end());
    // So many are rarely the same twice, and following them all would cost more than it saves.
    constexpr std::size_t max_influencers = 12;
    const bool crowded = parses_alone && walk.influencers.size() > max_influencers;
    if (walk.gave_up || crowded || std::ranges::count(found, job.source) > 0)
      return {unique, walk.influencers};
    found.insert(found.end(), known.begin(), known.end());
    std::ranges::sort(found);
    found.erase(std::ranges::unique(found).begin(), found.end());
    if (parses_alone && found != known) {
      known = std::move(found);
      about = &subject.widened(*about, known);
      continue;
    }
    Walk sure_walk(subject, view, *about, Follow::sure);
    sure_walk.visit(*job.source);
    Words macros;
    for (const auto& [name, flag] : job.setup->flags->macros) {
      if (subject.cares_about(name, *about)) macros.push_back(flag);
    }
    return {pack(subjects.key(file, *job.setup), macros, walk.signature(), sure_walk.signature(),
                 closure_of(view, found).trail, reach_of(job).sure.contains(&file)),
            walk.influencers};
  }
}

}  // namespace mb::sources
