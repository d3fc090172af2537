#pragma once

#include <QByteArray>
#include <QDate>
#include <QDateTime>
#include <QObject>
#include <QString>
#include <QUuid>
#include <boost/optional.hpp>
#include <boost/uuid/uuid.hpp>

struct [[mb::db]] Contact {
  boost::uuids::uuid id;
  QString name;
  boost::optional<QDate> birthday;
  QDateTime seen_at;
  QByteArray photo;
  QUuid device;
};

class ContactBook : public QObject {
  Q_OBJECT

 signals:
  void added(const Contact& contact);
};
