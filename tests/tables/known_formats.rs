//! Invented rows under each publisher's headings, with that format's traps set.

use serde_json::json;

use super::made_up::{assert_read, table};

#[test]
fn each_format_of_tracks_gives_the_same_three_animals() {
    for (format, header, row) in [
        (
            "Movebank",
            "event.id,visible,timestamp,location.long,location.lat,tag.local.identifier,individual.local.identifier",
            "ROW,TRUE,DATE 05:00:00.000,-WEST,NORTH,77,aANIMAL",
        ),
        (
            "Argos",
            "Platform ID No.;Prg No.;Loc. quality;Loc. date;Msg Date;Long. 1;Lat. sol. 1;Long. 2;Lat. sol. 2",
            "ANIMAL;9;A;DATE 05:00:00;2019-01-01;-WEST;NORTH;RANDOM;RANDOM",
        ),
        ("Argos DIAG", "Id,Date,LC,IQ,Lat1,Lon1,Lat2,Lon2", "ANIMAL,DATE 05:00,B,00,NORTHN,WESTW,RANDOMS,RANDOME"),
        ("SMRU", "REF,PTT,D_DATE,LQ,LAT,LON,ALT_LAT,ALT_LON", "ctANIMAL,5,DATE 05:00:00,-2,NORTH,-WEST,RANDOM,RANDOM"),
        (
            "Wildlife Computers raw Argos",
            "Prog,PTT,Class,PassDate,PassTime,Latitude,Longitude,MsgDate,MsgTime,Latitude2,Longitude2",
            "9,ANIMAL,A,DATE,05:00:00,NORTH,-WEST,2019-01-01,01:00:00,RANDOM,RANDOM",
        ),
        (
            "Wildlife Computers Locations",
            "DeployID,Ptt,Date,Type,Quality,Latitude,Longitude,Count",
            "fishANIMAL,5,DATE,Argos,2,NORTH,-WEST,RANDOM",
        ),
        (
            "Wildlife Computers GPE3",
            "DeployID,Ptt,Date,Most Likely Latitude,Most Likely Longitude,Observed SST",
            ",ANIMAL,DATE,NORTH,-WEST,RANDOM",
        ),
        (
            "Wildlife Computers FastGPS",
            "Name,Day,Time,Count,InitLat,InitLon,Latitude,Longitude,Id",
            "aANIMAL,DATE,05:00:00,RANDOM,20,-80,NORTH,-WEST,RANDOM",
        ),
        (
            "aniMotum prefiltered data",
            "id,date,lc,lon,lat,smaj,smin,eor,keep,emf.x",
            "ANIMAL,DATE,B,-WEST,NORTH,5,1,0.3,TRUE,1",
        ),
        (
            "OTN detections",
            "catalognumber,datelastmodified,tagname,datecollected,longitude,latitude,yearcollected,julianday,datereleasedtagger",
            "cANIMAL,2020-01-01,A69,DATE 05:00:00,-WEST,NORTH,2017,RANDOM,2016-01-01",
        ),
        (
            "GLATOS detections",
            "animal_id,detection_timestamp_utc,transmitter_id,deploy_lat,deploy_long,release_latitude,release_longitude,utc_release_date_time,passed_filter",
            "ANIMAL,DATE 05:00:00,5,NORTH,-WEST,20,-85,2016-01-01,1",
        ),
        (
            "ETN detections",
            "detection_id,date_time,acoustic_tag_id,animal_id,receiver_id,deploy_latitude,deploy_longitude,deployment_id",
            "ROW,DATET05:00:00Z,A69,ANIMAL,RANDOM,NORTH,-WEST,RANDOM",
        ),
        (
            "IMOS detections",
            "detection_datetime,transmitter_id,transmitter_deployment_id,receiver_deployment_longitude,receiver_deployment_latitude,transmitter_deployment_longitude,transmitter_deployment_latitude",
            "DATET05:00:00Z,A69,ANIMAL,-WEST,NORTH,-85,20",
        ),
        (
            "Innovasea VUE",
            "Date and Time (UTC),Receiver,Transmitter,Latitude,Longitude",
            "DATE 05:00:00,VR2W-RANDOM,A69-ANIMAL,NORTH,-WEST",
        ),
        (
            "TACSAT vessel positions",
            "VE_COU,VE_REF,SI_LATI,SI_LONG,SI_DATE,SI_TIME,SI_SP",
            "NLD,ANIMAL,NORTH,-WEST,STEP/03/2017,05:00,4",
        ),
    ] {
        let facts = json!({"format": format, "tracks": 3, "positions": 60, "first_date": "2017-03-01", "last_date": "2017-03-20", "south": [24.8, 25.1], "east": [-86.1, -85.8]});
        assert_read(&table(header, row), &facts);
    }
    let one_fish: Vec<String> =
        table("Date,Lat (N),Long (W)", "DATE,NORTH,WEST").lines().take(21).map(String::from).collect();
    assert_read(&one_fish.join("\n"), &json!({"format": "Microwave Telemetry", "tracks": 1, "east": [-86.1, -85.8]}));
}

#[test]
fn a_capture_before_the_release_is_no_recapture() {
    let header = "animal_id,capture_date_time,capture_latitude,capture_longitude,release_date_time,release_latitude,release_longitude,recapture_date_time";
    let facts = json!({"format": "ETN animals", "released": 60, "recaptured": 20, "recaptures_usable": 0, "first_date": "2017-03-01"});
    assert_read(&table(header, "ROW,2017-02-01,51.1,5.2,DATE,51.2,5.1,LATER"), &facts);
}

#[test]
fn each_format_of_effort_gives_its_own_squares() {
    let ledger = |text: &str, format: &str| {
        assert_read(text, &json!({"format": format}));
        let desk = crate::common::Desk::new();
        desk.write("effort.csv", text);
        desk.json("new p.ron effort.csv");
        let (month, lon, lat, effort) = super::ledger(&desk, "effort").remove(0);
        let square = desk.json("inspect effort.csv")["square"].clone();
        format!("{month} {lon:.3} {lat:.3} {effort} {square}")
    };
    for (format, text, expected) in [
        (
            "CCSBT catch and effort",
            "YEAR,MONTH,COUNTRY CODE,TARGET SPECIES,CCSBT STATISTICAL AREA,LATITUDE,LONGITUDE,NUMBER OF HOOKS,NUMBER OF SBT RETAINED\n2001,3,JP,SBT,9,-40,20,900,4",
            "2001-03 22.500 -42.500 900 [5.0,5.0]",
        ),
        (
            "CCSBT catch and effort",
            "YEAR,MONTH,COUNTRY CODE,GEAR CODE,CCSBT STATISTICAL AREA,LATITUDE,LONGITUDE,NUMBER OF HOURS SEARCHED,WEIGHT (Kg) OF SBT RETAINED\n2001,3,AU,PS,3,-35,130,9,4",
            "2001-03 130.500 -35.500 9 [1.0,1.0]",
        ),
        (
            "WCPFC catch and effort",
            "yy,mm,lat5,lon5,hhooks,alb_c,alb_n\n2001,3,10S,170E,9,2,40",
            "2001-03 172.500 -7.500 9 [5.0,5.0]",
        ),
        (
            "IATTC catch and effort",
            "Year,Month,Flag,LatC1,LonC1,NumSets,SKJ\n2001,3,ECU,2.5,-92.5,9,4",
            "2001-03 267.500 2.500 9 [1.0,1.0]",
        ),
        (
            "ICCAT Task 2",
            "FleetCode,YearC,TimePeriodID,GeoStrataCode,QuadID,Lat,Lon,xLon,yLat,Eff1,Eff1Type,Eff2,YFT\nGHA,2001,3,1x1,3,1,21,-21.5,-1.5,9,FISH.HOUR,70,4",
            "2001-03 338.500 -1.500 9 [1.0,1.0]",
        ),
        (
            "IOTC catch and effort",
            "Fleet,Gear,Year,MonthStart,MonthEnd,iGrid,Grid,Effort,EffortUnits,YFT-NO,YFT-MT\nJPN,LL,2001,3,3,F51,1205060,9,HOOKS,4,1",
            "2001-03 65.000 -7.500 9 [10.0,5.0]",
        ),
        (
            "Global Fishing Watch effort",
            "date,lat_bin,lon_bin,flag,geartype,vessel_hours,fishing_hours,mmsi_present\n2016-03-01,-1250,17001,CHN,trawlers,20,9,1",
            "2016-03 170.015 -12.495 9 [0.01,0.01]",
        ),
        (
            "Global Fishing Watch effort",
            "date,cell_ll_lat,cell_ll_lon,mmsi,hours,fishing_hours\n2016-03-01,-12.5,170.1,412000001,20,9",
            "2016-03 170.150 -12.450 9 [0.1,0.1]",
        ),
        (
            "Global Fishing Watch report",
            "Lat,Lon,Time Range,flag,Vessel IDs,Apparent Fishing Hours\n-12.4,170.1,2016-03,CHN,2,9",
            "2016-03 170.100 -12.400 9 [0.0,0.0]",
        ),
        (
            "EFLALO logbooks",
            "VE_REF,FT_DDAT,FT_LDAT,LE_ID,LE_CDAT,LE_GEAR,LE_RECT,LE_KG_COD,LE_EURO_COD\n7,28/02/2016,02/04/2016,a,01/03/2016,OTB,37F5,4,12.5",
            "2016-03 5.500 54.250 1 [1.0,0.5]",
        ),
        (
            "ICES data call",
            "RecordType,CountryCode,Year,Month,C-square,MetierL4,FishingHour,kWFishingHour,TotWeight,TotValue\nVE,IE,2016,3,7501:114:383:4,OTB,9,900,4,12",
            "2016-03 345.625 51.875 9 [0.05,0.05]",
        ),
        (
            "EU FDI effort",
            "country,year,quarter,gear_type,rectangle_type,rectangle_lat,rectangle_lon,c_square,totfishdays\nNLD,2016,1,OTB,05*1,54.25,5.5,NA,9",
            "2016-01 5.500 54.250 9 [1.0,0.5]",
        ),
    ] {
        assert_eq!(ledger(text, format), expected, "{text}");
    }
}
