-- A file with no change list is the project's own: mb pushes it, and never rewrites it.
INSERT INTO categories (slug, parent_id) VALUES ('kitchen', NULL), ('tea', 'kitchen');
