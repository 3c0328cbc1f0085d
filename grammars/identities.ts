// How the commands about people and access name users and teams.

export const USER = `user = { user_id | user_email }
user_id = ID '<user-id>'
user_email = '<user-email>'`;

export const TEAM = `team = { team_id | team_name }
team_id = ID '<team-id>'
team_name = '<team-name>'`;

export const USERS = '{ USER | USERS } user,...';
export const TEAMS = '{ TEAM | TEAMS } team,...';

export const EMAIL_ARGUMENT = '* `<user-email>`: an address from `SHOW ORGANIZATION USERS`, in quotes and in any case.';
