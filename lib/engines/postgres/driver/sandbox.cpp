#include "engines/postgres/driver/sandbox.hpp"

#include <fmt/format.h>
#include <pwd.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstdlib>

#include "engines/postgres/driver/connection.hpp"
#include "engines/postgres/driver/libpq.hpp"
#include "support/interrupt.hpp"
#include "support/text.hpp"

namespace mb::postgres {
namespace {

using namespace std::chrono_literals;
using Environment = std::map<std::string, std::optional<std::string>>;

// The keeper outlives us: its standard input closes however we end, and it then removes what it started.
constexpr const char* keeper_script = R"(
trap : HUP INT TERM
bin=$1 folder=$2 settings=$3
exec >>"$folder/server.log" 2>&1
{
  "$bin/initdb" --username=postgres --auth=trust --encoding=UTF8 --locale=C --no-sync --no-instructions &&
    printf '%s\n' "$settings" >>"$PGDATA/postgresql.conf" &&
    "$bin/pg_ctl" start --silent
} </dev/null || : >"$folder/failed"
read -r _
"$bin/pg_ctl" stop --silent --mode=immediate
rm -rf "$folder"
)";

bool has_server(const fs::path& bindir) {
  return find_program(bindir / "initdb") && find_program(bindir / "pg_ctl");
}

fs::path find_bindir(fs::path chosen) {
  const char* variable = std::getenv("MB_PG_BINDIR");
  if (chosen.empty() && variable != nullptr) chosen = variable;
  if (!chosen.empty()) {
    if (has_server(chosen)) return fs::absolute(chosen);
    throw Error({}, fmt::format("there is no initdb and pg_ctl in {}", chosen.string()),
                "set MB_PG_BINDIR to the folder that holds them, or unset it");
  }
  if (find_program("pg_config")) {
    fs::path reported = trim(run_process({.arguments = {"pg_config", "--bindir"}}).out);
    if (!reported.empty() && has_server(reported)) return reported;
  }
  if (const auto initdb = find_program("initdb")) return fs::canonical(*initdb).parent_path();
  // Debian's pg_config belongs to the client library, which may be missing, or newer than the server.
  for (int major = 40; major >= 15; --major) {
    fs::path debian = fmt::format("/usr/lib/postgresql/{}/bin", major);
    if (has_server(debian)) return debian;
  }
  throw Error({}, "no PostgreSQL server is installed: initdb and pg_ctl are not in `pg_config --bindir`",
              "install one (on Debian: apt-get install postgresql), or set MB_PG_BINDIR to their folder");
}

/// The temporary folder, unless the server could not reach it or name a socket in it.
fs::path parent_folder() {
  std::error_code failure;
  fs::path parent = fs::canonical(fs::temp_directory_path(failure), failure);
  constexpr std::size_t longest = 70;  // A socket's whole path has 107 bytes.
  if (failure || parent.string().size() > longest ||
      parent.string().find_first_of(",'\"\\$`\n") != std::string::npos) {
    return "/tmp";
  }
  for (fs::path above = parent; server_account() && above != above.root_path(); above = above.parent_path()) {
    if ((fs::status(above).permissions() & fs::perms::others_exec) == fs::perms::none) return "/tmp";
  }
  return parent;
}

std::string percent_encoded(std::string_view text) {
  std::string encoded;
  for (const unsigned char c : text) {
    const bool plain = (c >= '-' && c <= '9') || (c >= 'A' && c <= 'Z') || (c >= 'a' && c <= 'z') || c == '_';
    encoded += plain ? std::string(1, static_cast<char>(c)) : fmt::format("%{:02X}", c);
  }
  return encoded;
}

Environment without_libpq_variables() {
  Environment environment;
  const std::unique_ptr<PQconninfoOption, decltype(&PQconninfoFree)> options(pq().conninfoParse("", nullptr),
                                                                             pq().conninfoFree);
  for (const PQconninfoOption* option = options.get(); option && option->keyword != nullptr; ++option) {
    if (option->envvar != nullptr) environment[option->envvar] = std::nullopt;
  }
  return environment;
}

}  // namespace

std::optional<Account> server_account() {
  if (::geteuid() != 0) return std::nullopt;
  for (const char* name : {"nobody", "postgres"}) {
    if (const passwd* entry = ::getpwnam(name)) return Account{entry->pw_uid, entry->pw_gid};
  }
  throw Error({}, "PostgreSQL will not run as root, and there is no user `nobody` or `postgres`",
              "run mb as an ordinary user");
}

Sandbox::Sandbox(const SandboxOptions& options)
    : bindir_(find_bindir(options.bindir)), port_(options.port), folder_("mb-sandbox", parent_folder()) {
  const std::optional<Account> account = server_account();
  if (account && ::chown(folder().c_str(), account->user, account->group) != 0) {
    throw Error({folder().string()}, "cannot hand this folder to an unprivileged user",
                "run mb as an ordinary user");
  }
  std::vector<std::string> settings = {"listen_addresses = ''",
                                       fmt::format("port = {}", port_),
                                       fmt::format("unix_socket_directories = '\"{}\"'", folder().string()),
                                       "unix_socket_permissions = 0700",
                                       "fsync = off",
                                       "synchronous_commit = off",
                                       "full_page_writes = off",
                                       "jit = off",
                                       "dynamic_shared_memory_type = mmap",
                                       "max_locks_per_transaction = 1024",
                                       "timezone = 'UTC'"};
  settings.insert(settings.end(), options.settings.begin(), options.settings.end());
  Environment environment = without_libpq_variables();
  environment["DATABASE_URL"] = std::nullopt;
  environment["PGDATA"] = (folder() / "data").string();
  environment["LC_ALL"] = "C";
  environment["TZ"] = "UTC";  // Spares initdb its search for the machine's zone.
  keeper_.emplace(ProcessSpec{
      .arguments = {"/bin/sh", "-c", keeper_script, "mb-sandbox", bindir_, folder(), join(settings, "\n")},
      .folder = "/",
      .environment = environment,
      .own_group = true,
      .account = account});
  try {
    await_start();
  } catch (...) {
    stop();
    throw;
  }
}

Sandbox::~Sandbox() { stop(); }

void Sandbox::stop() { keeper_->wait(); }

void Sandbox::await_start() const {
  const Clock::time_point deadline = Clock::now() + 120s;
  const fs::path socket = folder() / fmt::format(".s.PGSQL.{}", port_);
  const fs::path log = folder() / "server.log";
  while (!fs::exists(socket) || pq().ping(target().c_str()) != PQPING_OK) {
    if (fs::exists(folder() / "failed") || Clock::now() > deadline) {
      const std::string said = fs::exists(log) ? read_bytes(log) : "";
      throw Error({},
                  fmt::format("the sandbox server did not start:\n{}",
                              trim(said.substr(said.size() - std::min<std::size_t>(said.size(), 1500)))),
                  fmt::format("check that {} can run {}/initdb; MB_PG_BINDIR chooses another server",
                              server_account() ? "an unprivileged user" : "you", bindir_.string()));
    }
    pause_for(10ms);
  }
}

std::string Sandbox::url(const std::string& database, const std::string& user) const {
  return fmt::format("postgresql://{}@/{}?host={}&port={}", percent_encoded(user), percent_encoded(database),
                     percent_encoded(folder().string()), port_);
}

std::string Sandbox::target(const std::string& database, const std::string& user) const {
  return url(database, user) +
         "&hostaddr=&options=&requirepeer=&sslmode=disable&gssencmode=disable&channel_binding=disable"
         "&target_session_attrs=any";
}

Environment Sandbox::environment() const {
  Environment environment = without_libpq_variables();
  environment["DATABASE_URL"] = url();
  environment["PGHOST"] = folder().string();
  environment["PGPORT"] = std::to_string(port_);
  environment["PGUSER"] = "postgres";
  environment["PGDATABASE"] = "postgres";
  return environment;
}

}  // namespace mb::postgres
