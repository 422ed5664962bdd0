import { ChangeChecker } from 'changecheck';

class Geography extends ChangeChecker {
  constructor({ latlng, area, borders }) {
    super();
    Object.assign(this, { latlng, area, borders });
  }
}

/** A record of the `world-countries` package, with a nested checker, arrays and Maps. */
export class Country extends ChangeChecker {
  constructor(record) {
    super();
    this.code = record.cca3;
    this.name = record.name;
    this.capitals = record.capital;
    this.currencies = new Map(Object.entries(record.currencies));
    this.translations = new Map(Object.entries(record.translations));
    this.geography = new Geography(record);
  }
}
