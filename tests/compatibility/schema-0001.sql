BEGIN TRANSACTION;
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('0001');
CREATE TABLE designs (
	id VARCHAR(32) NOT NULL, 
	revisions INTEGER NOT NULL, 
	newest VARCHAR(32) NOT NULL, 
	saved_at VARCHAR(32) NOT NULL, 
	words TEXT NOT NULL, 
	archived BOOLEAN NOT NULL, 
	PRIMARY KEY (id)
);
INSERT INTO "designs" VALUES('cda445620af9c90711da4003',2,'32811fb2ae0bc9311e8ad2a8','2026-12-20T01:52:20.048696+00:00','発電所
author two
',0);
CREATE TABLE revisions (
	id VARCHAR(32) NOT NULL, 
	design VARCHAR(32) NOT NULL, 
	number INTEGER NOT NULL, 
	parent VARCHAR(32), 
	name TEXT NOT NULL, 
	author TEXT NOT NULL, 
	note TEXT NOT NULL, 
	page TEXT NOT NULL, 
	saved_at VARCHAR(32) NOT NULL, 
	project_file TEXT NOT NULL, 
	PRIMARY KEY (id), 
	CONSTRAINT revisions_in_order UNIQUE (design, number), 
	FOREIGN KEY(design) REFERENCES designs (id)
);
INSERT INTO "revisions" VALUES('d717a0f16f7c6ba65765ac1f','cda445620af9c90711da4003',1,NULL,'First design','author one','a note','/tank','2026-12-20T01:52:19.844890+00:00','format = 1
name = "Akimoto 1915: simple tank"
notes = "His plant in Kyushu, with a shaku taken as a foot. The levels are made up; the surge does not depend on them."
gravity_m_s2 = 9.81456

[reservoir]
full_level_m = 100.0

[tailwater]
level_m = 0.0

[[pipes]]
area_m2 = 16.258032
length_m = 521.208
hydraulic_radius_m = 1.143
name = "tunnel"
from = "reservoir"
to = "tank"

[pipes.friction]
darcy_f = 0.012

[tank.shape]
area_m2 = 650.32128
kind = "uniform"

[[load_cases]]
name = "closure in 3 s"
reservoir_level_m = 100.0
initial_flow_m3s = 28.316847
steps = [
    { at_s = 0.0, to_flow_m3s = 0.0, over_s = 3.0 },
]
');
INSERT INTO "revisions" VALUES('32811fb2ae0bc9311e8ad2a8','cda445620af9c90711da4003',2,'d717a0f16f7c6ba65765ac1f','発電所','author two','','/','2026-12-20T01:52:20.048696+00:00','format = 1
name = "Akimoto 1915: simple tank"
notes = "His plant in Kyushu, with a shaku taken as a foot. The levels are made up; the surge does not depend on them."
gravity_m_s2 = 9.8

[reservoir]
full_level_m = 100.0

[tailwater]
level_m = 0.0

[[pipes]]
area_m2 = 16.258032
length_m = 521.208
hydraulic_radius_m = 1.143
name = "tunnel"
from = "reservoir"
to = "tank"

[pipes.friction]
darcy_f = 0.012

[tank.shape]
area_m2 = 650.32128
kind = "uniform"

[[load_cases]]
name = "closure in 3 s"
reservoir_level_m = 100.0
initial_flow_m3s = 28.316847
steps = [
    { at_s = 0.0, to_flow_m3s = 0.0, over_s = 3.0 },
]
');
CREATE INDEX designs_by_time ON designs (archived, saved_at);
COMMIT;
