export * from '../../../../socket-driver';
