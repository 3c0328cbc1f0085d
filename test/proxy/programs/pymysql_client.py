"""Prints, as JSON, what PyMySQL sees through the proxy. Arguments: port, user, password, and `database` if it has one."""
import json
import sys

import pymysql
from pymysql.constants import CLIENT

port, user, password, *has_database = sys.argv[1:]
connection = pymysql.connect(
    host="127.0.0.1", port=int(port), user=user, password=password, client_flag=CLIENT.MULTI_STATEMENTS
)
cursor = connection.cursor()
seen = {}


def rows(sql, values=None):
    cursor.execute(sql, values)
    return cursor.fetchall()


seen["names"] = [row[0] for row in rows("SHOW WORKSPACES IN GROUP %s ORDER BY Name LIMIT %s", ("prod", 2))]
seen["echo"] = rows("ECHO %s", ("it's \\ \U0001F600",))[0][0]
seen["types"] = sorted({type(value).__name__ for value in rows("SHOW WORKSPACE GROUPS EXTENDED LIMIT 1")[0]})
seen["autocommit"] = connection.get_autocommit()
try:
    rows("SHOW WORKSPACES IN GROUP nowhere")
except pymysql.MySQLError as error:
    seen["errno"] = error.args[0]
connection.ping(reconnect=False)
connection.commit()

if has_database:
    seen["script"] = [rows("SELECT 1; ECHO 'two'; SELECT 3")[0][0]]
    while cursor.nextset():
        seen["script"].append(cursor.fetchone()[0])
    rows("USE WORKSPACE reporting IN GROUP prod")
    seen["moved"] = rows("SELECT @@autocommit")[0][0]
print(json.dumps(seen))
