// A developer's own settings must not steer a test, least of all towards their real organization.
for (const name of Object.keys(process.env)) {
  if (name.startsWith('SINGLESTOREDB_') || /^(https?|no)_proxy$/i.test(name)) delete process.env[name];
}

// A test that forgets its sandbox meets a closed local port, never the default API host.
process.env.SINGLESTOREDB_MANAGEMENT_BASE_URL = 'http://127.0.0.1:1';
