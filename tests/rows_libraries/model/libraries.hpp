#pragma once

#include <QAtomicInt>
#include <QBitArray>
#include <QDateTime>
#include <QHash>
#include <QMap>
#include <QSet>
#include <QSharedPointer>
#include <QStringList>
#include <QUrl>
#include <QUuid>
#include <boost/array.hpp>
#include <boost/circular_buffer.hpp>
#include <boost/container/flat_map.hpp>
#include <boost/container/static_vector.hpp>
#include <boost/dynamic_bitset.hpp>
#include <boost/optional.hpp>
#include <boost/ptr_container/ptr_vector.hpp>
#include <boost/shared_ptr.hpp>
#include <boost/uuid/uuid.hpp>
#include <mb/mb.hpp>

namespace libraries {

enum class Mode { none = 0, idle = 1, busy = 2, away = 4 };

struct [[mb::db]] QtRow {
  qint64 id;
  QString text;
  QByteArray bytes;
  [[mb::default_sql("'2020-01-01T00:00:00Z'")]] QDateTime instant;
  QDate date;
  [[mb::type("time")]] QTime time;
  QUuid uuid;
  QUrl url;
  QFlags<Mode> flags;
  QBitArray bits;
  QAtomicInt hits;
  [[mb::array]] QStringList words;
  [[mb::array]] QSet<int> numbers;
  [[mb::array]] QList<Mode> modes;
  [[mb::embed]] QMap<QString, QDate> dates;
  [[mb::embed]] QHash<QUuid, QByteArray> blobs;
  [[mb::embed]] QMultiMap<int, QString> repeated;
  [[mb::embed]] QList<QSharedPointer<int>> pointers;
};

struct [[mb::db]] BoostRow {
  std::int64_t id;
  boost::uuids::uuid uuid;
  boost::optional<Mode> mode;
  boost::dynamic_bitset<> bits;
  [[mb::array]] boost::array<int, 2> pair;
  [[mb::array]] boost::circular_buffer<int> recent;
  [[mb::array]] boost::container::static_vector<int, 3> few;
  [[mb::embed]] boost::ptr_vector<int> owned;
  [[mb::embed]] boost::container::flat_map<int, Mode> modes;
  [[mb::embed]] boost::shared_ptr<int> shared;
};

}  // namespace libraries
