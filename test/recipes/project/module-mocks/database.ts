/** No test mocks this module, so `opened` counts the real databases that were built. */
export class Database {
  static opened = 0;

  constructor() {
    Database.opened++;
  }
}
