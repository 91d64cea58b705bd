import { managerOf } from '.';

const escape = (text) => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('"', '&quot;');

/** Renders the body of a select. Gives the SQL, followed by its values. */
export const render = (sql, parameter = {}, options = {}) => {
  const rendered = managerOf(`<select id="q">${sql}</select>`, options).render('q', parameter);
  return [rendered.sql.replace(/ +/g, ' '), ...rendered.values];
};

export const evaluate = (expression, parameter = {}, options = {}) =>
  render(`<bind name="result" value="${escape(expression)}"/>#{result}`, parameter, options)[1];

/** A parameter with a field, a getter and methods. */
export class User {
  name = 'Ann';
  get initial() {
    return this.name[0];
  }
  isActive() {
    return true;
  }
  hasRole(role) {
    return role === 'admin';
  }
}
