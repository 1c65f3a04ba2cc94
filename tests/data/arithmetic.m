% Made-up numbers. arithmetic.json holds the vectors as Octave computes them.
clear all; close all; clc
%{
ignored = [1 2 3];
%}
data = [ 1.5, 10 -2   % a comment; with 'quotes'
         2.5  20 -.5e1 ;
         4.   40 +3D-1
         8    ...
         50 1 - 4 ];
t0 = (1990:0.25:1990.75)';
picked = data(:,3);
growth = [NaN; 100*diff(log(data(1:end,2)))];
centred = data(:,1) - mean(data(:,1));
powers = -data(:,1).^2 + 2^-1 - 2^3^2/64;
ratio = 1./data(:,1).*data(:,end)/4/2;
row = [1 -2 + 3, 4 (5)]';
reversed = picked(end:-1:1);
late = [zeros(2,1); data(t0>=1990.5 & ~(t0>1991), 2)];
summed = cumsum(sqrt(abs(picked)))'';
