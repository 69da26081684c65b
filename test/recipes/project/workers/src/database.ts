export * from '../../socket-driver.js';
