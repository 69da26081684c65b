export * from '../../socket-driver';
