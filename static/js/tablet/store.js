// What the tablet keeps, in IndexedDB. A write is on the disk by the time that it resolves.
"use strict";

const Store = (() => {
  const opened = new Promise((resolve, reject) => {
    const opening = indexedDB.open("bitacora", 1);
    // Files stand apart, under the key of their entry or draft, so that listing those stays light.
    opening.onupgradeneeded = () =>
      ["facts", "queue", "drafts", "files", "book"].forEach((name) => opening.result.createObjectStore(name));
    opening.onsuccess = () => resolve(opening.result);
    opening.onerror = () => reject(opening.error);
  });

  // `work` gets every store by name, and may return a request whose result is wanted.
  async function transact(mode, work) {
    const database = await opened;
    const names = [...database.objectStoreNames];
    return new Promise((resolve, reject) => {
      const transaction = database.transaction(names, mode, { durability: "strict" });
      const request = work(Object.fromEntries(names.map((name) => [name, transaction.objectStore(name)])));
      transaction.oncomplete = () => resolve(request?.result);
      transaction.onabort = () => reject(transaction.error);
    });
  }

  const write = (work) => transact("readwrite", work);
  return {
    write,
    get: (name, key) => transact("readonly", (stores) => stores[name].get(key)),
    all: (name) => transact("readonly", (stores) => stores[name].getAll()),
    put: (name, key, value) => write((stores) => stores[name].put(value, key)),
    // What somebody deleted meanwhile stays deleted.
    change: (name, key, changes) =>
      write((stores) => {
        stores[name].get(key).onsuccess = ({ target: { result } }) => {
          if (result) stores[name].put({ ...result, ...changes }, key);
        };
      }),
    remove: (name, key) =>
      write((stores) => {
        stores[name].delete(key);
        stores.files.delete(key);
      }),
  };
})();
